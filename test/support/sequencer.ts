import { BaseSequencer, type TestSpecification } from "vitest/node";

const isProperty = ({ moduleId }: TestSpecification) => /\/properties\/|-property\.test\.ts$/.test(moduleId);

/**
 * Starts the property tests first. On a first run Vitest takes small files for quick ones, so it would leave these to the
 * end, where one core then works alone.
 */
export class PropertiesFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const sorted = await super.sort(files);
    return [...sorted.filter(isProperty), ...sorted.filter((file) => !isProperty(file))];
  }
}
