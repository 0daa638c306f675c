import { refuse } from '@servicecut/documents';
import { quote } from '@servicecut/errors';
import Papa from 'papaparse';

/** A line of a table, with its cells trimmed and empty cells at its end dropped. */
export interface Row {
  readonly line: number;
  readonly cells: string[];
}

/** Stands for any run of spaces and tabs. */
export const SPACES = ' ';
/** In order of precedence: commas are often inside cells, as in decimal commas, and the others seldom are. */
const DELIMITERS = ['\t', ';', '|', ','];
const SAMPLE_LENGTH = 1 << 16;
const SAMPLE_LINES = 100;
/** The first line by which Excel is told the delimiter. */
export const SEPARATOR_HINT: RegExp = /^"?sep=(.)"?$/i;

export function isComment(text: string): boolean {
  return text.startsWith('#') || text.startsWith('%') || text.startsWith('//');
}

/** The top lines that hold data, without what is quoted or remarked; or the delimiter, where the text names it. */
function sampleOf(text: string): { lines: string[]; named?: string } {
  const lines: string[] = [];
  for (const [line] of text.matchAll(/[^\r\n]+/g)) {
    const trimmed = line.slice(0, SAMPLE_LENGTH).trim();
    const hint = lines.length === 0 && SEPARATOR_HINT.exec(line);
    if (hint) return { lines, named: hint[1] };
    if (trimmed === '' || isComment(trimmed)) continue;
    if (lines.push(trimmed.replace(/"[^"]*"|\s\{.*|\s#.*/g, 'x')) === SAMPLE_LINES) break;
  }
  return { lines };
}

/** `;` and `|` win over commas, which is wrong for a CSV file without a header whose every row has one in an id. */
export function refuseDoubtfulDelimiter(text: string): void {
  const delimiter = detectDelimiter(text);
  if (delimiter !== ';' && delimiter !== '|') return;
  const lines = sampleOf(text).lines.map((line) => line.replace(/\[[^[\]]*\]/g, 'x'));
  const commaCounts = new Set(lines.map((line) => line.split(',').length));
  // A comma in a number has digits on both sides, and one in prose a space after it.
  if (commaCounts.size !== 1 || !lines.every((line) => /\D,\S|,[^\d\s]/.test(line))) return;
  const fix = `Put the line sep=, or sep=${delimiter} above the others`;
  refuse(undefined, `the columns could be separated by commas or by ${quote(delimiter)}`, fix);
}

/** The delimiter that most lines at the top of the text have. */
export function detectDelimiter(text: string): string {
  const { lines, named } = sampleOf(text);
  if (named) return named;
  const counts = DELIMITERS.map((delimiter) => lines.filter((line) => line.includes(delimiter)).length);
  const most = Math.max(...counts);
  const best = DELIMITERS[counts.indexOf(most)];
  // A title may lack the delimiter, so the last lines decide in a short file.
  if (most === 0 || (2 * most < lines.length && !lines.at(-1)?.includes(best))) return SPACES;
  const mixesSpacesAndTabs =
    best === '\t' && !lines.slice(lines.findIndex((line) => line.includes(best))).every((line) => line.includes(best));
  return mixesSpacesAndTabs && lines.every((line) => line.split(/\s+/).length === 2) ? SPACES : best;
}

function splitOnSpaces(line: string): string[] {
  if (!line.includes('"')) return line.split(/\s+/);
  return Array.from(line.matchAll(/"([^"]*)"|\S+/g), (match) => match[1] ?? match[0]);
}

/** Calls `visit` for each row that is not empty, and `visitComment` with the first cell of each comment. */
export function forEachRow(
  text: string,
  delimiter: string,
  visit: (row: Row) => void,
  visitComment: (firstCell: string, line: number) => void = () => {},
): void {
  let line = 0;
  const emit = (cells: string[]): void => {
    while (cells.at(-1) === '') cells.pop();
    if (cells.length > 0) visit({ line, cells });
  };
  const lines = text.split(/\r\n?|\n/);
  for (let next = 0; next < lines.length; ) {
    let record = lines[next++];
    line = next;
    const trimmed = record.trim();
    if (line === 1 && SEPARATOR_HINT.test(record)) continue;
    if (isComment(trimmed)) visitComment(trimmed.split(delimiter === SPACES ? /\s/ : delimiter, 1)[0].trim(), line);
    else {
      // A quoted cell may run over several lines.
      const isQuoted = delimiter !== SPACES && record.includes('"');
      for (let open = isQuoted && endsInsideQuotes(record, delimiter); open && next < lines.length; next++) {
        record += `\n${lines[next]}`;
        open = endsInsideQuotes(`"${lines[next]}`, delimiter);
      }
      emit(splitRecord(record, delimiter, line));
    }
  }
}

/** People put spaces after delimiters, which would hide the quote that follows from a strict reader. */
function parseRecord(record: string, delimiter: string): Papa.ParseResult<string[]> {
  const tight = record.replace(/"[^"]*"| +(?=")/g, (match, at: number) =>
    match[0] === ' ' && (at === 0 || record[at - 1] === delimiter) ? '' : match,
  );
  return new Papa.Parser({ delimiter, newline: '\n' }).parse(tight.trimEnd(), 0, false);
}

function endsInsideQuotes(record: string, delimiter: string): boolean {
  return parseRecord(record, delimiter).errors.some((error) => error.code === 'MissingQuotes');
}

export function allRows(
  text: string,
  delimiter: string,
  visitComment?: (firstCell: string, line: number) => void,
): Row[] {
  const rows: Row[] = [];
  forEachRow(text, delimiter, (row) => rows.push(row), visitComment);
  return rows;
}

/** The trimmed cells of one record. */
export function splitRecord(record: string, delimiter: string, line: number): string[] {
  if (delimiter === SPACES) return splitOnSpaces(record.trim());
  if (!record.includes('"')) return record.split(delimiter).map((cell) => cell.trim());
  const { data, errors } = parseRecord(record, delimiter);
  if (errors.length > 0 || data.length !== 1) {
    refuse(`line ${line}`, 'a quoted cell is not closed properly', 'Close the quote, and double any quote inside it');
  }
  return data[0].map((cell) => cell.trim());
}

/** A column's name without case, spaces or punctuation, so that `Served By` is `servedby`. */
export function headerKey(cell: string): string {
  return cell.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}
