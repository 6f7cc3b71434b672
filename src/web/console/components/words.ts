/** A name from the API as people read it: `annualRevenue` is "Annual revenue", and `VIEW_AUDIT` is "View audit". */
export function inWords(name: string): string {
  const words = name
    .replace(/(?<=[a-z0-9])(?=[A-Z])|_/g, " ")
    .toLowerCase()
    .replace(/\b(api|id)\b/g, (word) => word.toUpperCase());
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${count.toLocaleString()} ${count === 1 ? one : many}`;
