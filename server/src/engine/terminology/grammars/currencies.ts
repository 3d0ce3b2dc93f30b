import { named, wordsOf, type Grammar } from './grammar';

const CURRENT = `AED AFN ALL AMD AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BOV BRL BSD BTN BWP BYN BZD CAD
  CDF CHE CHF CHW CLF CLP CNY COP COU CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF
  GTQ GYD HKD HNL HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL
  LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MXV MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN
  PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD
  TZS UAH UGX USD USN UYI UYU UYW UZS VED VES VND VUV WST XAD XAF XAG XAU XBA XBB XBC XBD XCD XCG XDR XOF XPD XPF XPT
  XSU XTS XUA XXX YER ZAR ZMW ZWG`;

/** Not ISO's, but in the specification's own expansion. */
const LOCAL = ['GGP', 'IMP', 'JEP', 'TVD'];

function isCurrency(code: string): boolean {
  if (!/^[A-Z]{3}$/.test(code)) return false;
  // Intl knows the withdrawn ones, which old records still hold, but lags behind the new ones.
  return CURRENT.includes(code) || LOCAL.includes(code) || named([code], 'currency')[0]?.name !== undefined;
}

export const currencies: Grammar = {
  name: 'ISO 4217',
  isCaseSensitive: true,
  faultOf: (code) => (isCurrency(code) ? undefined : 'a currency is a code such as "TWD" or "USD"'),
  list: () => named(wordsOf(CURRENT), 'currency'),
  isListWhole: true,
};
