import { library } from "../../system/libraries.js";
import { needInteger } from "./decimal.js";
import { onKind, strictOnNull } from "./filter.js";
import { refuse } from "./operands.js";

/** Counts from the range's own address, as Terraform's `cidrhost` does, and from its end for a negative. */
export const host = strictOnNull(
  onKind("text", "text", ["N"], (read, input, n) => {
    const { IPv4, IPv6, fromByteArray } = library("ipaddr.js");
    const range = read.text(input);
    // The library would also take `10.1` and the octal `010.0.0.0`, which other programs read differently.
    const isV4 = IPv4.isValidFourPartDecimal(range.split("/", 1)[0]!) && IPv4.isValidCIDR(range);
    if (!isV4 && (range.includes("%") || !IPv6.isValidCIDR(range)))
      refuse("expected a range of addresses", "write it like 10.0.0.0/16 or fd00::/64");
    const [address, prefix] = (isV4 ? IPv4 : IPv6).parseCIDR(range);
    const bytes = Buffer.from(address.toByteArray());
    const size = 1n << BigInt(bytes.length * 8 - prefix);
    const index = needInteger(read, n);
    if (index >= size || index < -size) refuse("the range has no address of that number", "they count from 0");
    const first = (BigInt(`0x${bytes.toString("hex")}`) / size) * size;
    const hex = (first + (index < 0n ? size + index : index)).toString(16).padStart(bytes.length * 2, "0");
    return fromByteArray([...Buffer.from(hex, "hex")]).toString();
  }),
);
