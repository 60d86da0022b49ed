// Finds where a long `accounts:` map can be cut, by indentation alone. In YAML's block style, all that belongs to an
// entry is indented further than its key, so a line at the keys' own indentation starts the next entry. A cut is only
// a proposal: the parser confirms each one, and drops those that do not hold.

/** The start of a line on which an account begins. */
export interface Cut {
  readonly offset: number;
  /** `accounts:` and one dummy entry. Below them, what follows parses as it does in its place. */
  readonly heading: string;
}

interface Line {
  readonly offset: number;
  readonly indent: number;
  /** Without the indentation. */
  readonly text: string;
}

const DOCUMENT_MARK = /^(---|\.\.\.)(\s|$)|^%/;
const ACCOUNTS_KEY = /^(accounts|"accounts"|'accounts') *:([ \t]+#.*|[ \t]*)$/;
/** `- ` and `: ` go on with the entry above them, and so may a closing bracket. */
const CONTINUATION = /^([-:](\s|$)|[\]}])/;

export function findCuts(text: string, accountsPerPiece: number): Cut[] {
  const cuts: Cut[] = [];
  let entries = 0;
  for (const { line, topIndent } of accountLines(text)) {
    entries += 1;
    if (entries % accountsPerPiece === 0) {
      cuts.push({
        offset: line.offset,
        heading: `${" ".repeat(topIndent)}accounts:\n${" ".repeat(line.indent)}_: {}\n`,
      });
    }
  }
  return cuts;
}

/** The first line of each entry of a top-level `accounts:`, but for the map's very first. */
function* accountLines(text: string): Generator<{ line: Line; topIndent: number }> {
  let topIndent: number | undefined;
  let entryIndent: number | undefined;
  let isInAccounts = false;
  for (const line of contentLines(text)) {
    if (line.indent === 0 && DOCUMENT_MARK.test(line.text)) {
      topIndent = undefined;
    } else if (topIndent === undefined || line.indent <= topIndent) {
      topIndent ??= line.indent;
      entryIndent = undefined;
      isInAccounts = ACCOUNTS_KEY.test(line.text);
    } else if (entryIndent === undefined) {
      entryIndent = line.indent;
    } else if (isInAccounts && line.indent === entryIndent && !CONTINUATION.test(line.text)) {
      yield { line, topIndent };
    }
  }
}

/** Every line but blank ones and comments. */
function* contentLines(text: string): Generator<Line> {
  for (const match of text.matchAll(/(^|\n)( *)([^ \t\n#][^\n]*)/g)) {
    const [, lineEnd = "", indentation = "", content = ""] = match;
    yield { offset: match.index + lineEnd.length, indent: indentation.length, text: content };
  }
}
