import { migrationSql } from "ambit";
import { helpDesk } from "./help-desk.js";

console.log(await migrationSql(helpDesk));
