/** Format 2, for jobs and receipts. */
export const JOBS = ''
