/** A copy with one more item. On short lists, `concat` and spreading take several times as long. */
export function appended<Item>(list: readonly Item[], item: Item): Item[] {
  const longer = new Array<Item>(list.length + 1);
  for (let at = 0; at < list.length; at++) longer[at] = list[at] as Item;
  longer[list.length] = item;
  return longer;
}
