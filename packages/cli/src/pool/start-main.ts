// What piscina loads. It would `require` an ES module, and Node 20 aborts if a thread is ended in the middle of that.
export default import(new URL('./lab-thread.js', import.meta.url).href).then((thread) => thread.default)
