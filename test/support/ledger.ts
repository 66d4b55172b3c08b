import { join } from 'node:path'
import { folder, node, root, startWith } from './executive.js'
import { newStore } from './store.js'

const ledger = join(root, 'test/fixtures/ledger.js')

export async function openLedger(settings = {}, { store = newStore(), ...options } = {}) {
  return { ...(await startWith({ processors: [{ module: ledger, ...settings }], store, ...options })), store }
}

/** Runs a program that has `tp`, an executive on the ledger processor and this store. */
export function ledgerProgram(store, body, options) {
  const head = `import { createExecutive } from 'tpos'
    const logger = { debug() {}, info() {}, warn() {}, error() {} }
    const tp = await createExecutive({ ...${JSON.stringify({ processors: [ledger], store, cpus: 2 })}, logger })\n`
  return node([join(folder({ 'main.mjs': head + body }), 'main.mjs')], options)
}

/** Makes `count` calls, `width` at a time, and gives their results. */
export async function inFlight(width, count, call) {
  const results = []
  let next = 0
  const caller = async () => {
    while (next < count) results.push(await call(next++))
  }
  await Promise.all(Array.from({ length: width }, caller))
  return results
}
