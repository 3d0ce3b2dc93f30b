import { wordsOf, type Grammar } from './grammar';

const TOP_LEVEL = /^(application|audio|example|font|haptics|image|message|model|multipart|text|video|x-.+|\*)$/i;
const ESSENCE = /^([\w!#$&^.+*-]+)\/[\w!#$&^.+*-]+ *(?:;|$)/;

const COMMON = `application/pdf application/json application/xml application/fhir+json application/fhir+xml
  application/fhir+ndjson application/dicom application/jose application/octet-stream application/zip audio/mpeg
  image/gif image/jpeg image/png image/svg+xml image/tiff text/plain text/html text/markdown text/csv text/xml text/rtf
  text/cql text/fhirpath video/mp4`;

function faultOf(code: string): string | undefined {
  const type = ESSENCE.exec(code)?.[1];
  if (type === undefined) return 'a media type is a type and a subtype, such as "application/pdf"';
  return TOP_LEVEL.test(type) ? undefined : 'a media type starts with a type such as "application", "image" or "text"';
}

/** BCP 13. Subtypes are registered all the time, so any that is well-formed passes. */
export const mediaTypes: Grammar = {
  name: 'BCP 13',
  isCaseSensitive: false,
  faultOf,
  list: () => wordsOf(COMMON).map((code) => ({ code })),
};
