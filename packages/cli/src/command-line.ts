const MASK = '***'
/** Their values may hold anything, such as a key for a processor's setup. */
const SECRET_FLAG = /^--options(=|$)/
const URL_START = /^((?:--[\w-]+=)?[a-z][\w+.-]*:\/\/)(?:.*@)?([^/?#]*)(.*)$/is

/** A URL keeps its scheme and host. A secret may be in any other part. */
function withoutSecrets(word: string): string {
  const [, scheme, host, rest = ''] = URL_START.exec(word) ?? []
  if (scheme === undefined) return word
  // With an `@` after the start of a path or query, there is no telling where a password ends and the host begins.
  if (/[/?#].*@/s.test(word.slice(scheme.length))) return scheme + MASK
  return `${scheme}${host}${rest.length > 1 ? `/${MASK}` : rest}`
}

function quoted(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`
}

/** The command as it could be typed again, for a report that will be passed around. */
export function commandLine(words: readonly string[]): string {
  const shown = words.map((word, i) => {
    if (words[i - 1] === '--options') return MASK
    return SECRET_FLAG.test(word) ? word.replace(/=.*/s, `=${MASK}`) : withoutSecrets(word)
  })
  return ['tpos', ...shown.map(quoted)].join(' ')
}
