// What the unchecked scripts of .ci/released-scripts offer to the checked ones, and the reverse.

interface Search {
  dates: string[] | null;
  length: number;
  period: number;
  unitLength: [months: number, hours: number];
  monthWords: Record<string, number>;
}

/** As a review file holds it. */
interface Decision {
  status: string;
  type?: string;
  kind?: string;
  date?: string;
  end_date?: string;
  unit?: number;
  end?: number;
  variable?: number;
  comment?: string;
}

interface SeriesReview {
  decisions?: Decision[];
  options?: object;
  seen?: object | null;
  reviewed?: boolean;
}

interface KeptRecord {
  id: string;
  review: SeriesReview;
  openedWith?: string;
}

/** An episode, as figures/episodes.py sends it. */
interface Statement {
  text: string;
  tag?: string;
  units: number[];
  step: number;
  isFlagged: boolean;
  hasTerms: boolean;
  isNew: boolean;
  doubt: string;
  decision: Decision;
  interventions: string[];
}

type Check = Record<"value" | "expected" | "low" | "high" | "score", number> &
  Record<"when" | "name", string>;

interface Findings {
  statements?: Statement[];
  outside?: Statement[];
  latest?: Check[];
  news?: string[];
  error?: string;
  summary?: string;
}

interface Episodes {
  hooks: {
    decisionOf(statement: Statement): Decision;
    actions(statement: Statement): Node[];
    news(): Node[];
  };
  listed(): Statement[];
  draw(): void;
  current(): Statement | null;
  follow(decision: Decision): void;
  choose(statement: Statement, event?: object): void;
  /** What choosing an episode does besides selecting it. */
  reveal(statement: Statement): void;
  /** The episode that has more than half of its units in common with these. */
  overlapping(units: number[]): Statement | null;
  /** Once the findings are there, go to the step of the main one, unless the user was first. */
  tellStory(): void;
  show(list: string): void;
}

interface SeriesRow {
  name: string;
  spark: number[];
  isReviewed: boolean;
  checked?: { score: number | null; undecided: number; error: string };
}

/** The reply that brought an analysis on the screen. */
interface Shown {
  address: string;
  start: string;
  name: string;
  series: string;
  seriesCount: number;
  kept: number | null;
  options: object;
  lost: string[];
}

type Child = Node | Node[] | string | number | boolean | null | undefined;
type Attributes = Record<string, unknown>;
type Handler = (event: MouseEvent) => void;

interface Window {
  fsboardParts: {
    state: {
      search: Search;
      selection: number[];
      marked: number[];
      tentative: unknown;
      ranges: object;
    };
    mounts: (() => void)[];
    episodes: Episodes;
    on(names: string, listener: () => void): void;
    emit(name: string): void;
    set(name: string, value: unknown): void;
    data(name: "findings"): Findings | null;
    unpack(packed: unknown): unknown;
    choose(what: { units: number[]; step?: number }, event: object): void;
    setStep(m: number): void;
    pause(): void;
    lowerBound<T>(sorted: ArrayLike<T>, value: T): number;
    runs(units: number[]): number[][];
    date(unit: number): string;
    number(value: number, digits: number): string;
    monthOf(word: string): number;
    /** The first and last unit. A year of two digits is tried in each century. */
    unitsOfDate(text: string): [number, number] | null;
    byId(id: string): HTMLElement;
    element<Tag extends keyof HTMLElementTagNameMap>(
      tag: Tag,
      attributes?: Attributes,
      ...children: Child[]
    ): HTMLElementTagNameMap[Tag];
    svgElement(tag: string, attributes: Attributes, ...children: Child[]): SVGElement;
    icon(name: string): SVGElement;
    button(content: Child | Child[], onclick: Handler, attributes?: Attributes): HTMLElement;
    iconButton(name: string, label: string, onclick: Handler, attributes?: Attributes): HTMLElement;
    showIcon(button: HTMLElement, name: string, label: string): void;
    dropdown(
      label: string,
      choices: string[][],
      value: string,
      choose: (value: string) => void,
      attributes?: Attributes,
    ): HTMLSelectElement;
    episodeScore(score: number): HTMLElement;
    /** Scrolls a list, and never the page, to its current item. */
    keepInSight(list: HTMLElement): void;
  };
}

declare const fsboard: { parseUnits(text: string, unitsFirst: boolean): number[] };

declare const fspage: {
  shown: Shown | null;
  wanted: string;
  /** The values and findings on the screen, for a review to remember; null until they are known. */
  seen: object | null;
  config: { review: Record<string, SeriesReview>; fileKeys: string[] };
  actions: Record<string, (control: { value: string }) => void>;
  address: {
    changed(address: string, changes: Record<string, string | string[] | null>): string;
    currentView(): string;
    values(address: string, key: string): string[];
  };
  byId(id: string): HTMLElement;
  channel(
    name: string,
    // biome-ignore lint/suspicious/noExplicitAny: each channel has replies of its own
    onReply: (reply: any) => void,
  ): { ask(question: object): void; stop(): void };
  request(path: string, options: RequestInit): Promise<Response>;
  memory<T>(storage: string, key: string): { get(): T | null; set(value: T | null): void };
  notify(
    kind: "error" | "choice" | "warning" | "done",
    words: { title?: string; text: string; actions?: { label: string; run(): void }[] },
  ): void;
  emit(name: string): void;
  on<T>(name: string, handle: (detail: T) => void): void;
  isSettled(): boolean;
  open(address: string, how?: { view?: string; resumes?: boolean }): void;
  change(changes: Record<string, string[]>): void;
  askFindings(): void;
  /** As this type, or with none as the findings that make up the units. */
  intervene(units: number[], type: string): void;
  restoring: { open(address: string, restores: boolean | null): void; formerToken(): string };
  kept: {
    names(): string[];
    records(name: string): KeptRecord[];
    all(): Record<string, KeptRecord[]>;
    /** Of the series on the screen, like `review` and `keep`. */
    id(): string;
    review(): SeriesReview;
    keep(review: SeriesReview): void;
    follow(reply: Shown): void;
    /** Returns what takes them out again. */
    add(series: Record<string, SeriesReview>, openedWith: string): () => void;
  };
  review: {
    decisionOf(statement: Statement): Decision;
    /** The series' decisions, with these in place of the old one. */
    replaced(old: Decision | null | undefined, added: Decision[]): Decision[];
    replace(statement: Statement | null, added: Decision[]): void;
    openFile(file: File): void;
  };
  editor: { open(statement: Statement): void; openOnChoice(focus: string): void };
  series: { start(): string; open(name: string): void; step(offset: number): void };
};
