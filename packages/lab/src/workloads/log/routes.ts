import type { Cell } from '../table.js'

const URL_LIKE = /^([A-Z]+ )?(?:(?:https?|wss?):\/\/[^/?#\s]*|(?=\/))([^?#]*?)(?:[?#].*?)?( HTTP\/[\d.]+)?$/i

/** A number, a date, a UUID or a hash, a code such as `ord_12345`, a long token, or an e-mail address. */
const ID = /^(\d[\d,_-]*|(?=.*\d)[\da-f-]{8,}|[a-z]+[-_]\d{3,}|(?=(.*\d){3})([a-z]+_)?[a-z\d]{12,}|.+(@|%40).+\..+)$/i

export const isUrl = (cell: Cell): boolean =>
  typeof cell === 'string' && /^([A-Z]+ )?(\/|(https?|wss?):\/\/)/i.test(cell)

function foldSegment(segment: string): string {
  if (ID.test(segment)) return ':id'
  const [, stem = '', extension] = /^(.+)(\.[a-z]\w{0,4})$/i.exec(segment) ?? []
  return ID.test(stem) ? `:id${extension}` : segment
}

/** `https://shop.test/orders/17?full=1` becomes `/orders/:id`. Text that is no URL stays as it is. */
export function routeOf(text: string): string {
  if (/^(data|blob):\S/.test(text)) return text.slice(0, 5)
  const [url, method = '', path = '', protocol] = URL_LIKE.exec(text) ?? []
  if (url === undefined) return text
  // A request line loses its method, as logs that have the method in a column of its own do.
  return (
    (protocol ? '' : method) +
    (path
      .replace(/;[^/]*/g, '')
      .split('/')
      .map(foldSegment)
      .join('/') || '/')
  )
}
