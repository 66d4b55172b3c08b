import pg from 'pg'
import type { Address } from './address.js'
import { tlsOptions } from './tls.js'

const UNBOUND = 'the server did not use channel binding'

/**
 * A pool's settings for all that the URL says. pg never sees the URL itself, since pg drops the parameters that it does
 * not know.
 */
export function poolConfig({ driver, tls, requiresBinding, connectMs, timeoutMs }: Address): pg.PoolConfig {
  const bound = new WeakSet<pg.ClientBase>()

  class Client extends pg.Client {
    constructor(config?: pg.ClientConfig) {
      let ssl: pg.ClientConfig['ssl'] = true
      let unreadable: Error | undefined
      try {
        ssl = tls && tlsOptions(tls)
      } catch (error) {
        unreadable = error as Error
      }
      super({ ...config, ...driver, ssl, connectionTimeoutMillis: connectMs })
      // The pool makes clients where nothing would catch a throw, so an unreadable TLS file fails the connection
      // instead.
      if (unreadable) this.connection.once('connect', () => this.connection.stream.destroy(unreadable))
      if (requiresBinding) watchLogin(this, () => bound.add(this))
    }
  }

  return {
    Client,
    // The pool's timeout also limits the wait for a free connection, which a short `connect_timeout` must not cut.
    connectionTimeoutMillis: Math.max(connectMs, timeoutMs / 2),
    onConnect(client): void {
      if (requiresBinding && !bound.has(client)) throw new Error(UNBOUND)
    },
  }
}

/**
 * pg only prefers channel binding. To require binding, this cuts off any other kind of login before the password is
 * sent.
 */
function watchLogin({ connection }: pg.Client, onBound: () => void): void {
  const refuse = (): void => void connection.stream.destroy(new Error(UNBOUND))
  connection
    .on('authenticationCleartextPassword', refuse)
    .on('authenticationMD5Password', refuse)
    .on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
      if (mechanisms.includes('SCRAM-SHA-256-PLUS')) connection.once('authenticationSASLFinal', onBound)
      else refuse()
    })
}
