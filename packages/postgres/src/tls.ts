// Turns the TLS parameters of a store's URL into Node's options, and gives advice on errors of TLS.
import { readFileSync } from 'node:fs'
import type { ConnectionOptions, SecureVersion } from 'node:tls'
import { messageOf } from '@tpos/protocol'
import { badUrl, type UrlParameters } from './url-parameters.js'

/** What a URL asks of TLS, as plain data that can cross threads. */
export interface Tls {
  /** What is checked of the server's certificate. */
  readonly verifies: 'nothing' | 'issuer' | 'issuer and name'
  /** Paths, under the names of Node's options. */
  readonly files: Partial<Record<keyof typeof FILES, string>>
  readonly settings: Pick<ConnectionOptions, 'passphrase' | 'minVersion' | 'maxVersion'>
}

const FILES = { ca: 'sslrootcert', cert: 'sslcert', key: 'sslkey', crl: 'sslcrl' } as const

/** False if the URL turns TLS off. `undefined` if the URL says nothing of TLS, which leaves the choice to PGSSLMODE. */
export function readTls(given: UrlParameters): Tls | false | undefined {
  const { ssl, sslmode, sslrootcert, sslcert, sslkey, sslcrl, sslpassword } = given
  const minVersion = given.ssl_min_protocol_version as SecureVersion | undefined
  const maxVersion = given.ssl_max_protocol_version as SecureVersion | undefined
  const isOff = ssl === 'false' || ssl === '0'
  const demand = Object.entries({
    ssl: ssl && !isOff,
    sslmode: sslmode && sslmode !== 'disable',
    channel_binding: given.channel_binding === 'require',
    sslnegotiation: given.sslnegotiation === 'direct',
    // As in libpq, `sslmode=disable` sets the details of TLS aside.
    ...(sslmode !== 'disable' && {
      sslrootcert,
      sslcert,
      sslkey,
      sslcrl,
      sslpassword,
      sslaccept: given.sslaccept,
      ssl_min_protocol_version: minVersion,
      ssl_max_protocol_version: maxVersion,
    }),
  }).find(([, isAsked]) => isAsked)?.[0]
  if (isOff || sslmode === 'disable') {
    if (demand) throw badUrl(`turns TLS off, but its \`${demand}\` needs TLS. Leave one of them out.`)
    return false
  }
  if (!demand) return undefined
  if (!sslcert !== !sslkey)
    throw badUrl(
      "must give `sslcert` and `sslkey` together: they are the client's. The server's authority is `sslrootcert`.",
    )
  const ca = sslrootcert === 'system' ? undefined : sslrootcert
  const verifies = verificationOf(given, ca !== undefined)
  if (verifies === 'nothing' && (sslcrl || given.sslaccept === 'strict' || sslmode?.startsWith('verify')))
    throw badUrl(
      "asks both to verify the server's certificate and not to. Keep sslmode=verify-full or sslmode=no-verify.",
    )
  return {
    verifies,
    files: { ca, cert: sslcert, key: sslkey, crl: sslcrl },
    settings: { passphrase: sslpassword, minVersion, maxVersion },
  }
}

/** As in pg 8: every mode verifies in full, unless `uselibpqcompat` asks for libpq's weaker meanings. */
function verificationOf(given: UrlParameters, hasOwnIssuer: boolean): Tls['verifies'] {
  const { sslmode, sslaccept } = given
  if ((sslmode ?? given.ssl) === 'no-verify' || sslaccept === 'accept_invalid_certs') return 'nothing'
  if (given.uselibpqcompat !== 'true' || sslaccept === 'strict' || given.sslrootcert === 'system')
    return 'issuer and name'
  if (sslmode === 'verify-ca' && !hasOwnIssuer) throw badUrl('has sslmode=verify-ca, which needs `sslrootcert`.')
  if (sslmode === 'verify-ca' || sslmode === 'require') return hasOwnIssuer ? 'issuer' : 'nothing'
  return sslmode === 'prefer' ? 'nothing' : 'issuer and name'
}

/** Node's options for one connection. The files are read each time, so that a renewed certificate needs no restart. */
export function tlsOptions({ verifies, files, settings }: Tls): ConnectionOptions {
  const options: ConnectionOptions = Object.fromEntries(Object.entries(settings).filter(([, value]) => value))
  for (const name of Object.keys(FILES) as (keyof typeof FILES)[]) {
    const path = files[name]
    try {
      if (path) options[name] = readFileSync(path, 'utf8')
    } catch (error) {
      throw new Error(`the certificate file in \`${FILES[name]}\` cannot be read: ${messageOf(error)}`)
    }
  }
  if (verifies === 'nothing') options.rejectUnauthorized = false
  if (verifies === 'issuer') options.checkServerIdentity = (): undefined => undefined
  return options
}

const REFUSED = "The server's TLS certificate was not accepted."

/** Advice by an error's code and message. The first pattern that matches counts. */
const ADVICE: [RegExp, string][] = [
  [
    /^ERR_TLS_CERT_ALTNAME/,
    `${REFUSED} Connect by a name that it lists, or check only its issuer, with uselibpqcompat=true&sslmode=verify-ca and sslrootcert.`,
  ],
  [/^CERT_(HAS_EXPIRED|NOT_YET_VALID|REVOKED)/, `${REFUSED} Renew it, or correct this machine's clock.`],
  [/^(\w*_CRL|CRL_)/, `${REFUSED} Give sslcrl a current list from its issuer.`],
  [
    /^(\w*SELF_SIGNED|UNABLE_TO_\w*(ISSUER|SIGNATURE)|CERT_|INVALID_(CA|PURPOSE))/,
    `${REFUSED} Name the file of its authority with ?sslrootcert=, or encrypt without verifying, with ?sslmode=no-verify.`,
  ],
  [
    /^(ERR_OSSL|ERR_SSL_\w*(CERTIFICATE|UNKNOWN_CA)|28000 .*certificate)/,
    "Check the client's TLS certificate: sslcert, sslkey and sslpassword.",
  ],
  [/^\w* the certificate file in/, 'Correct its path in the URL.'],
  [/^\w* The server does not support SSL/, 'Turn TLS on in the server, or do without it, with ?sslmode=disable.'],
  [/^28000 .*(no encryption|SSL off)/, 'If the server takes only TLS, add ?sslmode=verify-full.'],
  [
    /^\w* the server did not use channel binding/,
    'It needs TLS up to the server itself, and scram-sha-256. Or leave channel_binding=require out.',
  ],
]

/** What to do about an error of TLS, or `undefined` for any other error. */
export function tlsAdviceFor(error: unknown): string | undefined {
  const text = `${Object(error).code ?? ''} ${messageOf(error)}`
  return ADVICE.find(([pattern]) => pattern.test(text))?.[1]
}
