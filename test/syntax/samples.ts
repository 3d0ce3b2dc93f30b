export const FHIR = 'xmlns="http://hl7.org/fhir"';
const DIV = '<div xmlns="http://www.w3.org/1999/xhtml">\n <p>A &amp; B</p></div>';

/** One resource in both formats, with all that differs between them. */
export const OBSERVATION_XML = `<?xml version="1.0" encoding="UTF-8"?>
<Observation ${FHIR}>
  <id value="o"/>
  <meta>
    <profile value="http://flint.test/a"/>
    <profile id="p">
      <extension url="http://example.org/e">
        <valueBoolean value="true"/>
      </extension>
    </profile>
  </meta>
  <text>
    <status value="generated"/>
    ${DIV}
  </text>
  <contained>
    <Patient>
      <id value="s"/>
    </Patient>
  </contained>
  <status id="st" value="final"/>
  <code id="c">
    <text value="a&#10;&#9;&quot;b&quot; &lt; 𠮷"/>
  </code>
  <subject>
    <reference value="#s"/>
  </subject>
  <valueQuantity>
    <value value="1.50"/>
  </valueQuantity>
</Observation>
`;

export const OBSERVATION_JSON = `${JSON.stringify(
  {
    resourceType: 'Observation',
    id: 'o',
    meta: {
      profile: ['http://flint.test/a', null],
      _profile: [null, { id: 'p', extension: [{ url: 'http://example.org/e', valueBoolean: true }] }],
    },
    text: { status: 'generated', div: DIV },
    contained: [{ resourceType: 'Patient', id: 's' }],
    status: 'final',
    _status: { id: 'st' },
    code: { id: 'c', text: 'a\n\t"b" < 𠮷' },
    subject: { reference: '#s' },
    valueQuantity: { value: 1.5 },
  },
  null,
  2,
).replace('1.5', '1.50')}\n`;
