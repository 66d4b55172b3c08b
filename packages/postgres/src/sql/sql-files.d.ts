// With `?raw`, both the build and the tests import a file as its text.
declare module '*.sql?raw' {
  const text: string
  export default text
}
