import { escapeAttribute } from '../../server/src/engine/syntax/xml/write';

/** Plain JSON as XML, however faulty. An unknown key stays behind the one before it. */
export function xmlOf(resource, definitions, { indent, eol } = { indent: '  ', eol: '\n' }): string {
  const isObject = (value) => typeof value === 'object' && value !== null;
  function element(name, value, extras, shape, margin, attributes = ''): string {
    if (name === 'div' && typeof value === 'string') return margin + value;
    const wrap = (inner) =>
      `${margin}<${name}${attributes}${inner.length ? `>${inner.join('')}${margin}</${name}>` : '/>'}`;
    const type = value?.resourceType;
    if (typeof type === 'string' && name !== type) {
      return wrap([element(type, value, undefined, definitions.type(type)?.shape, margin + indent)]);
    }
    if (!isObject(value) && value !== undefined && value !== null)
      attributes += ` value="${escapeAttribute(String(value))}"`;
    const object = isObject(value) ? value : isObject(extras) ? extras : {};
    const keys = new Set(Object.keys(object).map((key) => key.replace(/^_/, '')));
    let place = -1;
    const children = [...keys].flatMap((key) => {
      const property = shape?.properties.get(key);
      if (key === 'resourceType') return [];
      if (property?.slot.isAttribute || (!shape && key === 'url')) {
        attributes += ` ${key}="${escapeAttribute(isObject(object[key]) ? '' : String(object[key] ?? ''))}"`;
        return [];
      }
      place = property?.slot.index ?? place;
      const [values, more] = [[object[key]].flat(), [object[`_${key}`]].flat()];
      return Array.from({ length: Math.max(values.length, more.length) }, (_, at) => ({
        place,
        text: element(key, values[at], more[at], property?.slot.shape(property.typeName), margin + indent),
      }));
    });
    return wrap(children.sort((a, b) => a.place - b.place).map(({ text }) => text));
  }
  const type = String(resource.resourceType);
  return element(type, resource, undefined, definitions.type(type)?.shape, eol, ' xmlns="http://hl7.org/fhir"').trim();
}
