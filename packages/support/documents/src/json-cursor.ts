const [QUOTE, BACKSLASH, COMMA, COLON, MINUS, ZERO, SPACE] = [...'"\\,:-0 '].map((mark) => mark.charCodeAt(0));
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [...'[]{}'].map((mark) => mark.charCodeAt(0));
const MOST_DIGITS = 9;
const UNUSUAL = Symbol('unusual JSON');

/**
 * Walks JSON without building it, for the exports that hold millions of tiny objects. It knows only what programs
 * usually write. On anything else {@link scanJson} gives up, and the caller parses the text in the ordinary way.
 */
export class JsonCursor {
  readonly text: string;
  at = 0;

  constructor(text: string) {
    this.text = text;
  }

  giveUp(): never {
    throw UNUSUAL;
  }

  /** The code of the next mark, which is not passed. */
  peek(): number {
    let code = this.text.charCodeAt(this.at);
    while (code <= SPACE) code = this.text.charCodeAt(++this.at);
    return code;
  }

  #pass(code: number): void {
    if (this.peek() !== code) this.giveUp();
    this.at++;
  }

  #enter(open: number, close: number): boolean {
    this.#pass(open);
    if (this.peek() !== close) return true;
    this.at++;
    return false;
  }

  #goOn(close: number): boolean {
    const code = this.peek();
    this.at++;
    return code === COMMA || (code !== close && this.giveUp());
  }

  /** Use as `for (let more = enterList(); more; more = nextInList())`, and likewise for objects. */
  enterList(): boolean {
    return this.#enter(OPEN_LIST, CLOSE_LIST);
  }

  nextInList(): boolean {
    return this.#goOn(CLOSE_LIST);
  }

  enterObject(): boolean {
    return this.#enter(OPEN_OBJECT, CLOSE_OBJECT);
  }

  nextInObject(): boolean {
    return this.#goOn(CLOSE_OBJECT);
  }

  get isAtObject(): boolean {
    return this.peek() === OPEN_OBJECT;
  }

  /** Reads text. If it is one of `known`, that very string is returned, and none is made. */
  string(known: readonly string[]): string {
    this.#pass(QUOTE);
    const { text, at: from } = this;
    let end = from;
    for (let code = text.charCodeAt(end); code !== QUOTE; code = text.charCodeAt(++end))
      if (code === BACKSLASH || !(code >= SPACE)) this.giveUp();
    this.at = end + 1;
    for (let index = 0; index < known.length; index++) {
      const word = known[index];
      if (word.length !== end - from) continue;
      let same = 0;
      while (same < word.length && word.charCodeAt(same) === text.charCodeAt(from + same)) same++;
      if (same === word.length) return word;
    }
    return text.slice(from, end);
  }

  /** Reads the name of a field, and its colon. */
  field(known: readonly string[]): string {
    const name = this.string(known);
    this.#pass(COLON);
    return name;
  }

  integer(): number {
    const isNegative = this.peek() === MINUS;
    const { text } = this;
    const from = isNegative ? this.at + 1 : this.at;
    let value = 0;
    let end = from;
    for (let digit = text.charCodeAt(end) - ZERO; digit >= 0 && digit <= 9; digit = text.charCodeAt(++end) - ZERO)
      value = 10 * value + digit;
    if (end === from || end - from > MOST_DIGITS || (end - from > 1 && text.charCodeAt(from) === ZERO)) this.giveUp();
    this.at = end;
    return isNegative ? -value : value;
  }

  /** Passes a list of plain strings. */
  skipStrings(known: readonly string[]): void {
    for (let more = this.enterList(); more; more = this.nextInList()) this.string(known);
  }

  /** Reads any value in the ordinary way. It is meant for small ones. */
  value(): unknown {
    const { text, at: from } = this;
    for (let depth = 0; this.at < text.length; this.at++) {
      const code = text.charCodeAt(this.at);
      if (code === QUOTE) {
        while (++this.at < text.length && text.charCodeAt(this.at) !== QUOTE)
          if (text.charCodeAt(this.at) === BACKSLASH) this.at++;
      } else if (code === OPEN_LIST || code === OPEN_OBJECT) depth++;
      else if (code === CLOSE_LIST || code === CLOSE_OBJECT ? depth-- === 0 : code === COMMA && depth === 0) break;
    }
    try {
      return JSON.parse(text.slice(from, this.at));
    } catch {
      return this.giveUp();
    }
  }
}

/** What `read` makes of a whole text, or undefined if it gave up. */
export function scanJson<Value>(text: string, read: (cursor: JsonCursor) => Value): Value | undefined {
  const cursor = new JsonCursor(text);
  try {
    const value = read(cursor);
    return Number.isNaN(cursor.peek()) ? value : undefined;
  } catch (error) {
    if (error === UNUSUAL) return undefined;
    throw error;
  }
}
