import { writeFileSync } from "node:fs";
import { pack } from "../src/pack.mjs";

// JSON keeps every bit of a finite double. Descriptor 3 keeps the answer apart from what the program prints.
writeFileSync(3, JSON.stringify(await pack(Number(process.argv[2]))));
