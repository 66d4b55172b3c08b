// Stands in for `import.meta.url` in the CommonJS build. The stand-in that comes with tsup takes a global `document`,
// such as Jest's jsdom has, to mean a browser, and misreads a path that has `#` or `%` in it.
// As a pure call, it is left out of the files that have no use for it.
export const importMetaUrl = /* @__PURE__ */ (() => require('node:url').pathToFileURL(__filename).href)()
