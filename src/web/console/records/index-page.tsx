import { Anchor, Card, Group, SimpleGrid, Text } from "@mantine/core";
import type { ReactElement } from "react";
import { Link } from "react-router";
import { SearchBox, useListVariables } from "../components/list-controls.js";
import { Page } from "../components/page.js";
import { Empty } from "../components/states.js";
import { inWords } from "../components/words.js";
import { useSession } from "../session/session.js";
import { iconOf, listedEntities } from "./listed-entities.js";
import { listPath } from "./paths.js";

/** For when there are more entities than the navigation has room for. */
export function IndexPage(): ReactElement {
  const { search = "" } = useListVariables();
  const entities = listedEntities(useSession()).filter(({ name, plural }) =>
    inWords(`${name} ${plural}`).toLowerCase().includes(search.trim().toLowerCase()),
  );
  return (
    <Page title="All records" description="Every kind of record that you may view here.">
      <SearchBox label="Search by name" />
      {entities.length === 0 && <Empty title="Nothing matches" />}
      <SimpleGrid cols={{ base: 1, sm: 2, lg: 3 }}>
        {entities.map(({ name, plural, description }) => {
          const Icon = iconOf(name);
          return (
            <Card key={name} padding="md">
              <Group gap="xs" wrap="nowrap">
                <Icon size={16} aria-hidden />
                <Anchor component={Link} to={listPath(name)} fw={600} size="sm" truncate>
                  {inWords(plural)}
                </Anchor>
              </Group>
              <Text size="sm" c="dimmed" mt={4} lineClamp={2}>
                {description}
              </Text>
            </Card>
          );
        })}
      </SimpleGrid>
    </Page>
  );
}
