// Keeps the query in the page's URL, and the visitor's place in the list in the history's state.

export interface Place {
  /** The number of results that are shown. */
  shown: number;
  /** The result that the visitor has followed. */
  followed?: number;
}

export function addressOf(parameter: string) {
  const key = `bwix-${parameter}`;
  const state = () => history.state as Record<string, Place | undefined> | null;
  const query = () => new URLSearchParams(location.search).get(parameter) ?? "";
  /** Whether the entry is of a query that is still being typed, which the next one replaces. */
  let isDraft = false;

  return {
    query,
    place: () => state()?.[key],
    setQuery(text: string): void {
      if (text === query()) return;
      const url = new URL(location.href);
      if (text) url.searchParams.set(parameter, text);
      else url.searchParams.delete(parameter);
      history[isDraft ? "replaceState" : "pushState"]({ ...state(), [key]: undefined }, "", url);
      isDraft = true;
    },
    setPlace(place: Place): void {
      history.replaceState({ ...state(), [key]: place }, "");
    },
    /** Lets Back return to this query from the next one. */
    keep(): void {
      isDraft = false;
    },
  };
}
