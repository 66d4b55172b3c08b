import { type Field, type FieldValue, type Form, type FormAnswer, oneLine } from '@tpos/protocol'
import type { Question } from './keyboard.js'

/** What `INVALID_INPUT` says of one part of an answer. */
export interface Issue {
  readonly message: string
  readonly path?: readonly unknown[] | undefined
}

/** What takes one line: a field, the action or, in a form with neither, the word to send the form. */
type Step = Field | 'action' | 'send'

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i

const labelOf = ({ label, name }: Field): string => oneLine(label ?? name)
const spelt = (value: FieldValue): string => (typeof value === 'boolean' ? (value ? 'yes' : 'no') : oneLine(`${value}`))
const listed = (choices: readonly FieldValue[] = []): string =>
  choices.length > 0 ? ` (${choices.map(spelt).join(', ')})` : ''

function choose(text: string, choices: readonly FieldValue[] = []): string {
  const alike = choices.filter((choice) => `${choice}`.toLowerCase() === text.toLowerCase())
  return alike.length === 1 ? `${alike[0]}` : text
}

/** A line that does not fit its field is left as text, and the server says what is wrong with it. */
function readValue({ type, choices }: Field, line: string): FieldValue | undefined {
  if (type === 'password') return line || undefined
  const text = line.trim()
  if (text === '') return undefined
  if (/^".*"$/s.test(text)) return text.slice(1, -1)
  if (type === 'number') return NUMBER.test(text) ? Number(text) : text
  if (type === 'boolean') return /^(y|yes|true)$/i.test(text) ? true : /^(n|no|false)$/i.test(text) ? false : text
  return choose(text, choices)
}

/** Fills in a form, a line at a time. */
export class FormEntry {
  /** Some lines have been taken that the server has not seen. */
  isBegun = false
  private readonly fields: readonly Field[]
  private readonly values = new Map<string, FieldValue | undefined>()
  private action: string | undefined
  private steps: Step[]

  constructor(private readonly form: Form) {
    this.fields = form.fields ?? []
    this.steps = this.allSteps()
  }

  /** Passes the read-only fields that come next, and gives a line to show for each. */
  skipReadOnly(): string[] {
    const count = this.steps.findIndex((step) => typeof step === 'string' || !step.readOnly)
    const skipped = this.steps.splice(0, count < 0 ? this.steps.length : count) as Field[]
    return skipped.map((field) => `${labelOf(field)}: ${spelt(field.value ?? '')}`)
  }

  /** `undefined` once the form is filled in. */
  get question(): Question | undefined {
    const [step] = this.steps
    if (step === undefined) return undefined
    if (step === 'send') return { text: 'Press Enter: ' }
    if (step === 'action') return { text: `Action${listed(this.form.actions)}: ` }
    const { type, value = '', choices = type === 'boolean' ? [true, false] : [] } = step
    const preset = value === '' ? '' : ` [${spelt(value)}]`
    return { text: `${labelOf(step)}${listed(choices)}${preset}: `, isSecret: type === 'password' }
  }

  take(line: string): void {
    const step = this.steps.shift()
    this.isBegun = true
    if (step === 'action') this.action = choose(line.trim(), this.form.actions) || undefined
    else if (typeof step === 'object') this.values.set(step.name, readValue(step, line))
  }

  get answer(): FormAnswer {
    const given = [...this.values].filter((entry): entry is [string, FieldValue] => entry[1] !== undefined)
    return { action: this.action, values: Object.fromEntries(given) }
  }

  /** Asks again for what the issues name or, if one of them names nothing that can be changed, for all. Gives a line for each issue. */
  refuse(issues: readonly Issue[]): string[] {
    const all = this.allSteps()
    const faulty = issues.map(({ path: [part, name] = [] }) =>
      all.find((step) => (typeof step === 'string' ? step === part : part === 'values' && step.name === name)),
    )
    const isNamed = faulty.every((step) => step && (typeof step === 'string' || !step.readOnly))
    this.steps = isNamed && faulty.length > 0 ? all.filter((step) => faulty.includes(step)) : all
    this.isBegun = false
    return issues.map(({ message, path = [] }, i) => {
      const step = faulty[i]
      const subject = typeof step === 'object' ? labelOf(step) : step ? 'Action' : oneLine(path.join('.'))
      return `${subject && `${subject}: `}${oneLine(message)}`
    })
  }

  private allSteps(): Step[] {
    if (this.form.actions?.length) return [...this.fields, 'action']
    return this.fields.every(({ readOnly }) => readOnly) ? [...this.fields, 'send'] : [...this.fields]
  }
}
