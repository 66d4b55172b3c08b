/** Format 2, for units. */
export const UNITS = ''
