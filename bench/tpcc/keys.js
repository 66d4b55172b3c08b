// Keys sort as text, so the numbers that scans depend on are padded.
const pad = (n, width) => `${n}`.padStart(width, '0')

export const DISTRICTS = 10

export const warehouseKey = (w) => pad(w, 3)
export const districtKey = (w, d) => `${warehouseKey(w)}/${pad(d, 2)}`
export const customerKey = (w, d, c) => `${districtKey(w, d)}/${pad(c, 4)}`
export const orderKey = (w, d, o) => `${districtKey(w, d)}/${pad(o, 8)}`
export const lineKey = (w, d, o, n) => `${orderKey(w, d, o)}/${pad(n, 2)}`
export const itemKey = (i) => pad(i, 6)
export const stockKey = (w, i) => `${warehouseKey(w)}/${itemKey(i)}`
export const historyKey = (id) => pad(id, 10)

/** In the index `customersByName`, the first name follows, so a scan gives namesakes in that order. */
export const namePrefix = (w, d, last) => `${districtKey(w, d)}/${last}/`

/** In the index `ordersByCustomer`, a customer's latest order comes last. */
export const customerOrderKey = (w, d, c, o) => `${customerKey(w, d, c)}/${pad(o, 8)}`
