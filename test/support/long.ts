/** With TPOS_LONG set, tests repeat their work as often as a release deserves, and take several times as long. */
export const isLong = Boolean(process.env.TPOS_LONG)
