// A form is an ordered list of named fields that a prompt asks for. This file checks forms, and answers against them.
import { badConfig, type Check, checkOptions, checks, show } from './checks.js'
import { TposError } from './errors.js'

export type FieldValue = string | number | boolean

export interface Field {
  name: string
  /** What the user is shown. Default: the name. */
  label?: string | undefined
  /** Default `'text'`. The answer to a `password` is never logged, traced or stored. */
  type?: 'text' | 'number' | 'boolean' | 'password' | undefined
  /** What the field holds at first, and so if the answer leaves it out. */
  value?: FieldValue | undefined
  required?: boolean | undefined
  readOnly?: boolean | undefined
  /** In characters. */
  maxLength?: number | undefined
  /** The only values that are accepted. */
  choices?: readonly FieldValue[] | undefined
}

export interface Form {
  fields?: readonly Field[] | undefined
  /** The answer may name one of these, as a button would. */
  actions?: readonly string[] | undefined
}

/** The answer to a form. A field that was left empty is not among the values. */
export interface FormAnswer<Values = Record<string, FieldValue>> {
  action: string | undefined
  values: Values
}

interface Issue {
  readonly message: string
  readonly path: readonly string[]
}

const MAX_ITEMS = 1024
const MAX_STRAY_ISSUES = 100

const list = (of: string): Check<unknown[]> =>
  checks.when(`an array of up to 1,024 ${of}`, (value) => Array.isArray(value) && value.length <= MAX_ITEMS)

const FORM = { fields: list('fields'), actions: checks.names }
const FIELD = {
  name: checks.name,
  label: checks.when<string>('text', (value) => typeof value === 'string'),
  type: checks.oneOf('text', 'number', 'boolean', 'password'),
  value: checks.anything,
  required: checks.boolean,
  readOnly: checks.boolean,
  maxLength: checks.integer(1),
  choices: list('values'),
}

const KINDS = { text: 'text', password: 'text', number: 'a number', boolean: 'true or false' }

/** Checks the form of a `tx.ask`, and gives a copy in which each field has its `type`. */
export function readForm(given: unknown): Form {
  const { fields = [], actions } = checkOptions(given, FORM, 'the form of `tx.ask`')
  const names = new Set<string>()
  const checked = Array.from(fields, (each, i): Field => {
    const { name, type = 'text', ...rest } = checkOptions(each, FIELD, `fields[${i}] of \`tx.ask\``)
    if (name === undefined) throw badConfig(`fields[${i}] of \`tx.ask\` needs a \`name\`.`)
    if (names.has(name)) throw badConfig(`the form of \`tx.ask\` has two fields named ${show(name)}.`)
    names.add(name)
    const field = { name, type, ...rest } as Field
    const fault = faultOfField(field)
    if (fault) throw badConfig(`the field ${show(name)} of \`tx.ask\` ${fault}.`)
    return field
  })
  return actions ? { fields: checked, actions } : { fields: checked }
}

function faultOfField(field: Field): string | undefined {
  const { type = 'text', value, choices, maxLength, readOnly, required } = field
  if (type === 'password' && (value !== undefined || choices))
    return 'is a password, and cannot have a `value` or `choices`, which would be stored'
  if (maxLength && KINDS[type] !== 'text') return 'is not text, and so cannot have a `maxLength`'
  if (choices?.length === 0 || (choices && [...choices].some((choice) => !isOfType(field, choice))))
    return `must have \`choices\` that are ${KINDS[type]}`
  if (readOnly && required && isEmpty(value)) return 'is required and read-only, and so needs a `value`'
  const fault = value === undefined || (value === '' && KINDS[type] === 'text') ? undefined : faultOfValue(field, value)
  return fault && `has a \`value\` that ${fault}`
}

/** Gives the answer as the handler gets it. Throws `INVALID_INPUT`, with an issue for each bad field. No message repeats a value. */
export function checkAnswer({ fields = [], actions = [] }: Form, given: unknown): FormAnswer {
  const { action: named, values: sent, ...strays } = checks.object.read(given) ?? {}
  const answered = checks.object.read(sent ?? {})
  if (!checks.object.read(given) || !answered || Object.keys(strays).length > 0)
    throw invalid([{ message: 'a form is answered with { action, values }', path: [] }])
  const issues: Issue[] = []
  const action = named ?? undefined
  if (action !== undefined && !actions.includes(action as string))
    issues.push({
      message: actions.length > 0 ? `must be one of ${actions.map(show).join(', ')}` : 'this form has no actions',
      path: ['action'],
    })
  const values: [string, FieldValue][] = []
  for (const field of fields) {
    const value = (Object.hasOwn(answered, field.name) ? answered[field.name] : undefined) ?? field.value
    const message = faultOfAnswer(field, value)
    if (message) issues.push({ message, path: ['values', field.name] })
    else if (!isEmpty(value)) values.push([field.name, value as FieldValue])
  }
  const known = new Set(fields.map(({ name }) => name))
  for (const name of Object.keys(answered)
    .filter((each) => !known.has(each))
    .slice(0, MAX_STRAY_ISSUES))
    issues.push({ message: 'is not a field of this form', path: ['values', name.slice(0, 256)] })
  if (issues.length > 0) throw invalid(issues)
  return { action: action as string | undefined, values: Object.fromEntries(values) }
}

/** The answers to a form's passwords, if there are any. */
export function secretsOf({ fields = [] }: Form, { values }: FormAnswer): string[] | undefined {
  const secrets = fields.flatMap(({ name, type }) =>
    type === 'password' && Object.hasOwn(values, name) ? [values[name] as string] : [],
  )
  return secrets.length > 0 ? secrets : undefined
}

const isEmpty = (value: unknown): boolean => value === undefined || value === ''

function isOfType({ type }: Field, value: unknown): boolean {
  return type === 'number' ? Number.isFinite(value) : typeof value === (type === 'boolean' ? 'boolean' : 'string')
}

function faultOfAnswer(field: Field, value: unknown): string | undefined {
  if (field.readOnly)
    return value === field.value || (isEmpty(value) && isEmpty(field.value)) ? undefined : 'cannot be changed'
  if (isEmpty(value)) return field.required ? 'is required' : undefined
  return faultOfValue(field, value)
}

function faultOfValue(field: Field, value: unknown): string | undefined {
  const { type = 'text', maxLength = Infinity, choices } = field
  if (!isOfType(field, value)) return `must be ${KINDS[type]}`
  // A character takes at most two code units, so a long text need not be taken apart.
  if (
    typeof value === 'string' &&
    value.length > maxLength &&
    (value.length > 2 * maxLength || [...value].length > maxLength)
  )
    return `must have at most ${maxLength} characters`
  if (choices && !choices.includes(value as FieldValue))
    return choices.length > 10 ? 'must be one of its choices' : `must be one of ${choices.map(show).join(', ')}`
  return undefined
}

function invalid(issues: readonly Issue[]): TposError {
  const shown = issues
    .slice(0, 3)
    .map(({ message, path }) => (path.length > 0 ? `${show(path.at(-1))} ${message}` : message))
  const more = issues.length > shown.length ? `; and ${issues.length - shown.length} more` : ''
  return Object.assign(
    new TposError('INVALID_INPUT', `the answer does not fit the form: ${shown.join('; ')}${more}.`),
    { issues },
  )
}
