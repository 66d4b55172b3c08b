// Chooses which of the host's Node flags go to a copy in a child process. A copy in a thread inherits them all.
import { pathToFileURL } from 'node:url'

export interface Launch {
  readonly execArgv: string[]
  readonly env: Record<string, string | undefined>
}

/** A flag and, if that was given as a word of its own, its value. */
type Flag = [name: string, ...value: string[]]

/** Flags that choose the host's program, or take something that only one process can have, such as a port. */
const HOST_ONLY = new RegExp(
  `^(-(e|p|pe|c|i)|--(${[
    'eval|print|check|interactive|input-type|entry-url|run',
    '(experimental-)?test(-.*)?|watch(-.*)?',
    'inspect(-.*)?|debug-port',
    // The host has read these files, and passes on what it found there.
    'env-file(-if-exists)?',
    '(build-)?snapshot(-.*)?|(cpu|heap)-prof-name',
    // Each copy has a heap limit of its own.
    'max-(old-space|heap)-size(-percentage)?',
  ].join('|')}))$`,
)
const LOADER = /^--(import|(experimental-)?loader)$/

const nameOf = ([word]: Flag): string => word.replace(/=.*/s, '').replaceAll('_', '-')

/** Node refuses a separate value that starts with a dash, so any other word is the value of the flag before it. */
function flagsIn(words: readonly string[]): Flag[] {
  const flags: Flag[] = []
  for (const word of words) {
    if (word.startsWith('-')) flags.push([word])
    else flags.at(-1)?.push(word)
  }
  return flags
}

/** The words of `NODE_OPTIONS`, in which double quotes keep spaces and a backslash escapes within them. */
function optionWords(): string[] {
  const words = process.env.NODE_OPTIONS?.match(/(?:"(?:\\.|[^"\\])*"|[^ "])+/gs) ?? []
  return words.map((word) => word.replace(/"((?:\\.|[^"\\])*)"/gs, (_, text: string) => text.replace(/\\(.)/gs, '$1')))
}

const quote = (word: string): string => (/[ "]/.test(word) ? `"${word.replace(/["\\]/g, '\\$&')}"` : word)

/** A child gets every flag that is not the host's alone, in the place where the host got it. */
export function launchOfChild(): Launch {
  const keep = (words: readonly string[]): string[] =>
    flagsIn(words).flatMap((flag) => (HOST_ONLY.test(nameOf(flag)) ? [] : flag))
  const options = keep(optionWords()).map(quote).join(' ')
  return { execArgv: keep(process.execArgv), env: { ...process.env, NODE_OPTIONS: options || undefined } }
}

const hasFlag = (names: RegExp): boolean =>
  flagsIn([...optionWords(), ...process.execArgv]).some((flag) => names.test(nameOf(flag)))

/** A thread inherits `--input-type`, under which Node may refuse a file as its entry point. Code that imports the file will do. */
export function threadEntry(file: string): { entry: string; isCode: boolean } {
  const isCode = hasFlag(/^--input-type$/)
  return { entry: isCode ? `import(${JSON.stringify(pathToFileURL(file))})` : file, isCode }
}

/** Whether Node was started with a flag that may have put hooks into its loader of ES modules. */
export function hasLoaderFlag(): boolean {
  return hasFlag(LOADER)
}
