import { quote } from '../../util/text';
import { isCountry } from './countries';
import { named, wordsOf, type Grammar } from './grammar';

/** ISO 639-1, each code with its three-letter forms, which a tag must not use. */
const TABLE = `aa:aar ab:abk ae:ave af:afr ak:aka am:amh an:arg ar:ara as:asm av:ava ay:aym az:aze ba:bak be:bel
  bg:bul bh:bih bi:bis bm:bam bn:ben bo:bod:tib br:bre bs:bos ca:cat ce:che ch:cha co:cos cr:cre
  cs:ces:cze cu:chu cv:chv cy:cym:wel da:dan de:deu:ger dv:div dz:dzo ee:ewe el:ell:gre en:eng
  eo:epo es:spa et:est eu:eus:baq fa:fas:per ff:ful fi:fin fj:fij fo:fao fr:fra:fre fy:fry ga:gle
  gd:gla gl:glg gn:grn gu:guj gv:glv ha:hau he:heb hi:hin ho:hmo hr:hrv ht:hat hu:hun hy:hye:arm
  hz:her ia:ina id:ind ie:ile ig:ibo ii:iii ik:ipk io:ido is:isl:ice it:ita iu:iku ja:jpn jv:jav
  ka:kat:geo kg:kon ki:kik kj:kua kk:kaz kl:kal km:khm kn:kan ko:kor kr:kau ks:kas ku:kur kv:kom
  kw:cor ky:kir la:lat lb:ltz lg:lug li:lim ln:lin lo:lao lt:lit lu:lub lv:lav mg:mlg mh:mah
  mi:mri:mao mk:mkd:mac ml:mal mn:mon mr:mar ms:msa:may mt:mlt my:mya:bur na:nau nb:nob nd:nde
  ne:nep ng:ndo nl:nld:dut nn:nno no:nor nr:nbl nv:nav ny:nya oc:oci oj:oji om:orm or:ori os:oss
  pa:pan pi:pli pl:pol ps:pus pt:por qu:que rm:roh rn:run ro:ron:rum ru:rus rw:kin sa:san sc:srd
  sd:snd se:sme sg:sag si:sin sk:slk:slo sl:slv sm:smo sn:sna so:som sq:sqi:alb sr:srp ss:ssw st:sot
  su:sun sv:swe sw:swa ta:tam te:tel tg:tgk th:tha ti:tir tk:tuk tl:tgl tn:tsn to:ton tr:tur ts:tso
  tt:tat tw:twi ty:tah ug:uig uk:ukr ur:urd uz:uzb ve:ven vi:vie vo:vol wa:wln wo:wol xh:xho yi:yid
  yo:yor za:zha zh:zho:chi zu:zul`;

/** Registered, and not current in ISO 639-1 or ISO 3166-1. */
const OTHER_LANGUAGES = wordsOf('bh in iw ji jw mo sh');
const OTHER_REGIONS = wordsOf('AC AN BU CP CQ CS DD DG EA EU EZ FX IC NT SU TA TP UN YD YU ZR');

/** Tags older than the grammar, and those that are wholly private. */
const IRREGULAR =
  /^(x(-[a-z\d]{1,8})+|en-gb-oed|i-(ami|bnn|default|enochian|hak|klingon|lux|mingo|navajo|pwn|tao|tay|tsu)|sgn-(be-fr|be-nl|ch-de))$/i;

/** RFC 5646, section 2.1. No language of more than three letters is registered. */
const TAG = new RegExp(
  '^(?<language>[a-z]{2,3})(?<extlang>(?:-[a-z]{3}){1,3})?(?<script>-[a-z]{4})?(?<region>-(?:[a-z]{2}|\\d{3}))?' +
    '(?<variant>(?:-(?:[a-z\\d]{5,8}|\\d[a-z\\d]{3}))+)?(?<extension>(?:-[a-wyz\\d](?:-[a-z\\d]{2,8})+)+)?' +
    '(?<privateuse>-x(?:-[a-z\\d]{1,8})+)?$',
  'i',
);
const LONGEST_TAG = 255;

let shortForms: ReadonlyMap<string, string> | undefined;

function shortFormOf(language: string): string | undefined {
  shortForms ??= new Map(
    [...wordsOf(TABLE), ...OTHER_LANGUAGES].flatMap((row) => row.split(':').map((form) => [form, row.slice(0, 2)])),
  );
  return shortForms.get(language);
}

function partsOf(tag: string): Record<string, string | undefined> | undefined {
  return tag.length > LONGEST_TAG ? undefined : TAG.exec(tag)?.groups;
}

function faultOf(tag: string): string | undefined {
  const parts = partsOf(tag);
  if (!parts) return IRREGULAR.test(tag) ? undefined : 'a language tag looks like "en", "en-US" or "zh-Hant-TW"';
  const language = parts.language?.toLowerCase() ?? '';
  const short = shortFormOf(language);
  if (short === undefined && language.length === 2) return `${quote(language)} is not a language`;
  if (short !== undefined && short !== language) return `a tag has ${quote(short)} for ${quote(language)}`;
  const region = parts.region?.slice(1).toUpperCase();
  if (region?.length === 2 && !isCountry(region) && !OTHER_REGIONS.includes(region)) {
    return `${quote(region)} is not a region`;
  }
  return undefined;
}

/** BCP 47. Three-letter languages, scripts and variants are checked for their form only. */
export const languages: Grammar = {
  name: 'BCP 47',
  isCaseSensitive: false,
  faultOf,
  commonValueSet: 'http://hl7.org/fhir/ValueSet/languages',
  list: () =>
    named(
      wordsOf(TABLE).map((row) => row.slice(0, 2)),
      'language',
    ),
  valuesOf: (tag, property) => {
    const parts = partsOf(tag);
    const name = property.replace('-', '');
    if (!parts || !(name in parts)) return undefined;
    return parts[name] === undefined ? [] : [parts[name].replace(/^-/, '')];
  },
};
