/** Many languages write `null` for a field that is not set. Only an `input` of `null` is a value. */
export function withoutNulls<T>(record: T): T {
  if (typeof record !== 'object' || record === null) return record
  for (const field in record)
    if (record[field] === null && field !== 'input')
      return Object.fromEntries(
        Object.entries(record).filter(([name, value]) => value !== null || name === 'input'),
      ) as T
  return record
}
