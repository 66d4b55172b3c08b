/** Gathers the submissions made while one batch is on its way into the next, as tpos does by itself. */
export function gathered(sendAll) {
  let next
  let last = Promise.resolve()
  return (input) => {
    if (!next) {
      const inputs = []
      last = last
        .then(() => new Promise(setImmediate))
        .then(() => {
          next = undefined
          return sendAll(inputs)
        })
      next = { inputs, sent: last }
    }
    next.inputs.push(input)
    return next.sent
  }
}
