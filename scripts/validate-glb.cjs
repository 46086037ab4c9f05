// Run by validate-glb.sh. Prints the validator's errors and warnings for each file.
const { readFileSync } = require("node:fs");
const { validateBytes } = require("gltf-validator");

const SEVERITIES = ["error", "warning"];

async function isValid(path) {
  const { issues } = await validateBytes(new Uint8Array(readFileSync(path)), { maxIssues: 0 });
  console.log(`${path}: ${issues.numErrors} errors, ${issues.numWarnings} warnings`);
  const serious = issues.messages.filter(({ severity }) => severity < SEVERITIES.length);
  for (const { severity, pointer, message } of serious.slice(0, 20)) {
    console.log(`  ${SEVERITIES[severity]}: ${pointer ?? "the file"}: ${message}`);
  }
  return issues.numErrors === 0;
}

async function main() {
  for (const path of process.argv.slice(2)) {
    const passed = await isValid(path).catch((error) => console.error(`${path}: ${error}`));
    if (!passed) process.exitCode = 1;
  }
}

main();
