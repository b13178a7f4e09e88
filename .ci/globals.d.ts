// What the unchecked scripts of .ci/released-scripts offer to the checked ones, and the reverse.

interface Search {
  dates: string[] | null;
  unitLength: [months: number, hours: number];
  monthWords: Record<string, number>;
}

interface Window {
  fsboardParts: {
    state: { search: Search };
    lowerBound<T>(sorted: ArrayLike<T>, value: T): number;
    monthOf(word: string): number;
    /** The first and last unit. A year of two digits is tried in each century. */
    unitsOfDate(text: string): [number, number] | null;
  };
}

declare const fspage: {
  shown: { address: string } | null;
  address: {
    changed(address: string, changes: Record<string, string | string[] | null>): string;
    currentView(): string;
    values(address: string, key: string): string[];
  };
  memory<T>(storage: string, key: string): { get(): T | null; set(value: T | null): void };
  notify(
    kind: "error" | "choice" | "warning" | "done",
    words: { title?: string; text: string; actions?: { label: string; run(): void }[] },
  ): void;
  on<T>(name: string, handle: (detail: T) => void): void;
  open(address: string, how?: { view: string }): void;
  restoring: { open(address: string, restores: boolean | null): void; formerToken(): string };
};
