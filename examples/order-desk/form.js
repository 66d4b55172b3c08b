// Draws any form of `tx.ask` in a web page. Labels, values and issues only ever become text, never markup.

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties)
  made.append(...children)
  return made
}

/** A field's control, and a function that reads it. An empty control gives `''`, which clears the field's `value`. */
function controlFor({ type, value, choices, readOnly = false, required = false }) {
  if (choices) {
    const all = required && value !== undefined && value !== '' ? choices : ['', ...choices]
    const options = all.map((choice) => element('option', { selected: choice === value }, `${choice}`))
    const select = element('select', { disabled: readOnly }, ...options)
    return [select, () => all[select.selectedIndex]]
  }
  if (type === 'boolean') {
    const box = element('input', { type: 'checkbox', checked: value === true, disabled: readOnly })
    return [box, () => box.checked]
  }
  // An input would drop the line breaks of a value.
  const input = /\n/.test(value)
    ? element('textarea', { value, readOnly })
    : element('input', { type, step: 'any', value: value ?? '', readOnly, autocomplete: 'off' })
  if (type !== 'number') return [input, () => input.value]
  // What is no number is sent as NaN, for the server to refuse, so that it does not pass for an empty field.
  return [input, () => (input.value === '' && !input.validity.badInput ? '' : input.valueAsNumber)]
}

/** Gives a `<form>`. `send` gets `{ action, values }`, and the `issues` of its rejection are shown beside their fields. */
export function drawForm({ fields = [], actions = [] }, send) {
  const rows = fields.map((field, i) => {
    const [control, read] = controlFor(field)
    const issue = element('span', { id: `issue-${i}`, className: 'error' })
    Object.assign(control, { id: `field-${i}`, ariaRequired: `${field.required ?? false}` })
    control.setAttribute('aria-describedby', issue.id)
    const label = element('label', { htmlFor: control.id }, field.label ?? field.name)
    return { field, control, read, issue, node: element('div', { className: 'field' }, label, control, issue) }
  })
  const otherIssues = element('p', { className: 'error', role: 'alert' })
  const buttons = (actions.length > 0 ? actions : ['Send']).map((text) => element('button', {}, text))
  const all = element('fieldset', {}, ...rows.map(({ node }) => node), otherIssues, element('div', {}, ...buttons))

  function showIssues(issues) {
    const rowOf = ({ path = [] }) => rows.find(({ field }) => path[0] === 'values' && path[1] === field.name)
    const messagesFor = (row) => issues.filter((issue) => rowOf(issue) === row).map(({ message }) => message)
    for (const row of rows) {
      row.issue.textContent = messagesFor(row).join('; ')
      row.control.ariaInvalid = `${row.issue.textContent !== ''}`
    }
    otherIssues.textContent = messagesFor(undefined).join('; ')
    rows.find(({ issue }) => issue.textContent)?.control.focus()
  }

  async function onsubmit(event) {
    event.preventDefault()
    const values = rows.filter(({ field }) => !field.readOnly).map(({ field, read }) => [field.name, read()])
    const answer = { action: actions[buttons.indexOf(event.submitter)], values: Object.fromEntries(values) }
    all.disabled = true
    const issues = await send(answer).then(
      () => [],
      (error) => error.issues ?? [{ message: error.message }],
    )
    all.disabled = false
    showIssues(issues)
  }

  // The server checks the answer, so the browser's own checks are off.
  return element('form', { noValidate: true, onsubmit }, all)
}
