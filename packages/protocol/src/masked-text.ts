export const MASK = '***'

const HEADER =
  '(?:proxy-?)?authorization|(?:set-?)?cookie|api[-_]?key|x-(?:auth|access|amz-security|vault)-token|private-token|subscription-key'
const HEADER_NAME = new RegExp(`^(?:[\\w-]{0,40}[-_])?(?:${HEADER})$`, 'i')

/** Whether a header or a field of this name holds a credential. */
export function isSecretHeader(name: unknown): boolean {
  return typeof name === 'string' && HEADER_NAME.test(name)
}

// Every repeat that can fail is bounded, since the text may come from a caller and this runs on the host's thread.
const QUOTED = String.raw`"(?:[^"\\\n]|\\.){0,8192}"|'(?:[^'\\\n]|\\.){0,8192}'|\\"[^"\n]{0,8192}"`
const LIST = String.raw`\[(?:\s{0,80}(?:${QUOTED}),?){1,64}\s{0,80}\]`
/** Up to the end of the line, which in printed text is an escape. */
const REST_OF_LINE = String.raw`(?:(?!\\[rn])[^\r\n]){1,65536}`
/** In `Invalid cookie: it has expired`, the name is only a word of the sentence. */
const PROSE = String.raw`[a-z]{1,12}(?: [a-z]{1,12}){2,30}\.?(?:\n|$)`

/** As on the wire, in JSON, and as `util.inspect` prints objects, maps and `rawHeaders`. */
const HEADER_IN_TEXT = new RegExp(
  String.raw`((?:${HEADER})(?:\\?["'])?(?::| =>)[ \t]{0,8})(?![ \t]|${PROSE})(${QUOTED}|${LIST}|${REST_OF_LINE})` +
    String.raw`|((?:${HEADER})\\?["'],\s{0,80})(${QUOTED})(?!:)`,
  'gi',
)
const OPTION_IN_TEXT = new RegExp(String.raw`(\b(?:auth|password)(?:\\?["'])?: ?)(${QUOTED})`, 'gi')
/** The second form is a password with an unescaped slash, as in the error for a URL that does not parse. */
const URL_PASSWORD = /(:\/\/[^\s/:?#"[]{0,256}:)(?!\d{1,5}[/?#,'])(?:[^\s/"]{1,4096}|[^\s"@]{1,256})@/g
const URL_PARAMETER = /([?&](?:(?:ssl)?password|api[-_]?key|access_token|client_secret)=)[^\s&#"'\\]+/gi
/** `fetch` quotes a header that it refuses, such as a token with a line break, without its name. */
const BARE_TOKEN = /(\bBearer (?=[\w.~+/=-]{20})|Headers\.\w{1,8}: \\{0,3}"(?:Bearer|Basic) )[^\s"'\\]+/g

function maskValue(value: string): string {
  const quote = /^\\?["']/.exec(value)?.[0] ?? ''
  return quote + MASK + quote
}

/** Replaces the values of secret headers, and the passwords of URLs. */
export function maskText(text: string): string {
  return text
    .replace(HEADER_IN_TEXT, (_, name, value, listed, next) => (name ?? listed) + maskValue(value ?? next))
    .replace(OPTION_IN_TEXT, (_, name, value) => name + maskValue(value))
    .replace(BARE_TOKEN, `$1${MASK}`)
    .replace(URL_PASSWORD, `$1${MASK}@`)
    .replace(URL_PARAMETER, `$1${MASK}`)
}
