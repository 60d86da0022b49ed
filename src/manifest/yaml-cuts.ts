// Finds where a long `accounts:` map can be cut, by indentation alone. In YAML's block style, all that belongs to an
// entry is indented further than its key, so a line at the keys' own indentation starts the next entry. A cut is only
// a proposal: the parser confirms each one, and drops those that do not hold.

/** The start of a line on which an account begins. */
export interface Cut {
  readonly offset: number;
  /** The `accounts:` line above it, which makes what follows a document of its own. */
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
  let rootIndent: number | undefined;
  let accounts: AccountsMap | undefined;
  for (const line of contentLines(text)) {
    if (line.indent === 0 && DOCUMENT_MARK.test(line.text)) {
      rootIndent = undefined;
      accounts = undefined;
      continue;
    }
    rootIndent ??= line.indent;
    if (line.indent <= rootIndent) {
      accounts = ACCOUNTS_KEY.test(line.text)
        ? { heading: `${" ".repeat(line.indent)}accounts:\n`, size: 0 }
        : undefined;
    } else if (accounts) {
      accounts.indent ??= line.indent;
      if (!startsEntry(line, accounts)) continue;
      if (accounts.size > 0 && accounts.size % accountsPerPiece === 0) {
        cuts.push({ offset: line.offset, heading: accounts.heading });
      }
      accounts.size += 1;
    }
  }
  return cuts;
}

interface AccountsMap {
  readonly heading: string;
  /** That of its keys, once the first is seen. */
  indent?: number;
  size: number;
}

function startsEntry(line: Line, accounts: AccountsMap): boolean {
  return line.indent === accounts.indent && line.text.includes(":") && !CONTINUATION.test(line.text);
}

/** Every line but blank ones and comments. */
function* contentLines(text: string): Generator<Line> {
  for (const match of text.matchAll(/(^|\n)( *)([^ \t\n#][^\n]*)/g)) {
    const [, lineEnd = "", indentation = "", content = ""] = match;
    yield { offset: match.index + lineEnd.length, indent: indentation.length, text: content };
  }
}
