/** A promise with its settlers. */
export interface Gate<T = void> {
  readonly promise: Promise<T>
  resolve(value: T): void
  reject(error: unknown): void
}

export function gate<T = void>(): Gate<T> {
  let resolve!: Gate<T>['resolve']
  let reject!: Gate<T>['reject']
  const promise = new Promise<T>((onValue, onError) => {
    resolve = onValue
    reject = onError
  })
  return { promise, resolve, reject }
}
