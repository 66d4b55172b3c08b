// The errors with which the executive turns work away.
import { show, TposError } from '@tpos/protocol'

export function closedError(call?: { readonly name: string }): TposError {
  const message = call
    ? `${call.name} had not finished when the executive closed. Give \`close\` a longer \`grace\`.`
    : 'the executive is closed, and takes no more calls.'
  return new TposError('CLOSED', message)
}

export function overloaded(what: string): TposError {
  return new TposError(
    'OVERLOADED',
    `${what}: the executive is full. Await \`ready()\`, or raise its \`maxTasks\` or \`maxBytes\`.`,
  )
}

export function unavailable(keyword: string, cause: TposError, quiet: boolean | undefined): TposError {
  const text = `${show(keyword)} is unavailable for now`
  return quiet
    ? new TposError('UNAVAILABLE', `${text}.`)
    : new TposError('UNAVAILABLE', `${text}: ${cause.message}`, { cause })
}
