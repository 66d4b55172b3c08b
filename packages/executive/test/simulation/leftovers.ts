import { EMPTY_FIELDS, TRANSIENT_CLASSES } from './subject.js'

const transient = new Set(TRANSIENT_CLASSES)
const emptyFields = new Set(EMPTY_FIELDS)
const fieldNames = new Set(EMPTY_FIELDS.map((name) => name.split('.').at(-1)))
/** These hold nothing of a transaction's, and are large. */
const SKIPPED = new Set(['config', 'time', 'link', 'meter', 'store', 'chance'])

/** Walks all that an executive at rest refers to, and names what it should have let go. */
export function leftoversIn(executive: object): string[] {
  const leftovers: string[] = []
  const missing = new Set(emptyFields)
  const holders = new Map<object, [holder: object, field: string] | undefined>([[executive, undefined]])
  const pathTo = (object: object): string => {
    const [holder, field] = holders.get(object) ?? []
    return holder ? `${pathTo(holder)}.${field}` : 'executive'
  }
  const reach = (holder: object, field: string, value: unknown): void => {
    if (typeof value === 'object' && value !== null && !holders.has(value)) holders.set(value, [holder, field])
  }
  for (const object of holders.keys()) {
    const kind = object.constructor?.name
    if (isTransient(object)) leftovers.push(`a ${kind} at ${pathTo(object)}`)
    else if (object instanceof Map || object instanceof Set || Array.isArray(object)) {
      object.forEach((value: unknown, key: unknown) => {
        reach(object, 'key', key)
        reach(object, 'item', value)
      })
    } else if (!ArrayBuffer.isView(object)) {
      for (const field of Object.keys(object)) {
        const value = (object as Record<string, unknown>)[field]
        if (!SKIPPED.has(field)) reach(object, field, value)
        if (!fieldNames.has(field)) continue
        const name = emptyFields.has(field) ? field : `${kind}.${field}`
        const amount = typeof value === 'number' ? value : (Object(value).size ?? Object(value).length)
        missing.delete(name)
        if (emptyFields.has(name) && amount !== 0) leftovers.push(`${amount} in ${pathTo(object)}.${field}`)
      }
    }
  }
  return [...leftovers, ...Array.from(missing, (name) => `no field ${name}: bring EMPTY_FIELDS up to date`)]
}

function isTransient(object: object): boolean {
  for (let type = Object.getPrototypeOf(object); type; type = Object.getPrototypeOf(type))
    if (transient.has(type.constructor.name)) return true
  return false
}
