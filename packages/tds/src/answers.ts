import { checkAnswer, type Form, secretsOf } from '@tpos/protocol'

export interface Answer {
  readonly input: unknown
  /** What was typed into the form's passwords. */
  readonly secrets?: string[] | undefined
}

/** An answer as its handler gets it. Throws `INVALID_INPUT` if the question has a form that the answer does not fit. */
export function readAnswer(form: Form | undefined, given: unknown): Answer {
  if (!form) return { input: given }
  const input = checkAnswer(form, given)
  return { input, secrets: secretsOf(form, input) }
}
