// The search box of an HTML report. It reads the cards that src/report/html/cards.ts writes, and lists its matches under
// the box. Hiding the rest of the page instead would take seconds at 100,000 names.

/** One name in a card, or one blocker or warning. */
interface Entry {
  readonly card: HTMLElement;
  readonly item: HTMLElement;
  /** Its own text and, as `context`, its list's heading and its card's apps. Both are normalised. */
  readonly text: string;
  readonly context: string;
}

const MOST_CARDS = 20;
const MOST_NAMES = 20;
const LONGEST_NAME = 200;

function normalised(text: string | null | undefined): string {
  return (text ?? "").normalize("NFC").toLowerCase();
}

function readEntries(): Entry[] {
  return [...document.querySelectorAll<HTMLElement>("main article")].flatMap((card) =>
    [...card.querySelectorAll("ul")].flatMap((list) => {
      const heading = list.parentElement?.firstElementChild?.closest("h4")?.textContent ?? "";
      const context = normalised(`${heading} ${card.dataset.apps ?? ""}`);
      return [...list.querySelectorAll("li")].map((item) => ({
        card,
        item,
        text: normalised(item.textContent),
        context,
      }));
    }),
  );
}

/** An Android id is the same with `0x` or zeros in front. */
function wordsOf(query: string): string[] {
  const words = normalised(query).split(/\s+/).filter(Boolean);
  return words.map((word) => (/^(0x[\da-f]+|[\da-f]{16})$/.test(word) ? word.replace(/^(0x)?0*(?=.)/, "") : word));
}

/** Whether the words stand there whole, so that "till-1" is told from "till-10". */
function exactTest(words: readonly string[]): (entry: Entry) => boolean {
  const patterns = words.map((word) => {
    const zeros = /^[\da-f]{12,}$/.test(word) ? "0*" : "";
    return new RegExp(`(^|[\\s/",])${zeros}${word.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")}($|[\\s/",:]|\\.(\\s|$))`);
  });
  return ({ text, context }) => patterns.every((pattern) => pattern.test(text) || pattern.test(context));
}

function answerOf(exact: number, partial: number): string {
  const amount = (number: number): string => number.toLocaleString("en");
  if (exact + partial === 0) return "Not in this report.";
  if (exact === 0) return `No exact match. ${amount(partial)} in part:`;
  const matches = exact === 1 ? "1 match" : `${amount(exact)} matches`;
  return partial === 0 ? `${matches}:` : `${matches}, and ${amount(partial)} more in part:`;
}

function element(name: string, ...content: readonly (Node | string)[]): HTMLElement {
  const made = document.createElement(name);
  made.append(...content);
  return made;
}

/** A link's own jump would not open the fold that the name is in, nor move the keyboard there. */
function linkTo({ item }: Entry): HTMLElement {
  const text = item.textContent ?? "";
  const link = element("a", text.length > LONGEST_NAME ? `${text.slice(0, LONGEST_NAME)}…` : text);
  link.setAttribute("href", "#");
  link.addEventListener("click", (event) => {
    event.preventDefault();
    item.closest("details")?.setAttribute("open", "");
    item.tabIndex = -1;
    item.scrollIntoView({ block: "center" });
    item.focus({ preventScroll: true });
  });
  return link;
}

function resultsOf(matches: readonly Entry[]): HTMLElement[] {
  const byCard = new Map<HTMLElement, Entry[]>();
  for (const entry of matches) {
    const own = byCard.get(entry.card) ?? [];
    own.push(entry);
    byCard.set(entry.card, own);
  }
  const more = (amount: number, what: string): HTMLElement[] =>
    amount > 0 ? [element("li", `and ${amount.toLocaleString("en")} more${what}`)] : [];
  const results = [...byCard].slice(0, MOST_CARDS).map(([card, own]) => {
    const titles = [card.closest("section")?.querySelector("h2"), card.querySelector("h3")];
    const names = own.slice(0, MOST_NAMES).map((entry) => element("li", linkTo(entry)));
    const list = element("ul", ...names, ...more(own.length - MOST_NAMES, ""));
    return element("li", element("b", titles.flatMap((title) => title?.textContent ?? []).join(" › ")), list);
  });
  return [...results, ...more(byCard.size - MOST_CARDS, " groups")];
}

function start(box: HTMLElement, query: HTMLInputElement, answer: HTMLElement, results: HTMLElement): void {
  let entries: Entry[] | undefined;
  query.addEventListener("input", () => {
    entries ??= readEntries();
    const words = wordsOf(query.value);
    const hasWords = ({ text, context }: Entry): boolean =>
      words.every((word) => text.includes(word) || context.includes(word));
    const matches = words.length > 0 ? entries.filter(hasWords) : [];
    const exact = new Set(matches.filter(exactTest(words)));
    const partial = matches.filter((entry) => !exact.has(entry));
    answer.textContent = words.length > 0 ? answerOf(exact.size, partial.length) : "";
    results.replaceChildren(...resultsOf([...exact, ...partial]));
  });
  box.hidden = false;
}

const [box, query, answer, results] = ["search", "query", "answer", "matches"].map((id) => document.getElementById(id));
if (box && query instanceof HTMLInputElement && answer && results) start(box, query, answer, results);
