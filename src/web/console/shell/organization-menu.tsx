import { Badge, Button, Menu, VisuallyHidden } from "@mantine/core";
import { Building2, Check, ChevronDown } from "lucide-react";
import type { ReactElement } from "react";
import { useApiMutation } from "../api/hooks.js";
import { setToken } from "../api/token.js";
import { SwitchOrganizationDocument } from "../generated/graphql.js";
import { useSession } from "../session/session.js";

const GLOBAL = <Badge color="grape">Global</Badge>;

export function OrganizationMenu(): ReactElement {
  const { organization, organizations } = useSession().viewer;
  const switchTo = useApiMutation(SwitchOrganizationDocument, {
    onSuccess: ({ switchOrganization }) => setToken(switchOrganization.token),
  });
  return (
    <Menu position="bottom-end" width={260}>
      <Menu.Target>
        <Button
          variant="default"
          maw={280}
          leftSection={<Building2 size={16} aria-hidden />}
          rightSection={
            <>
              {organization.isGlobal && GLOBAL}
              <ChevronDown size={16} aria-hidden />
            </>
          }
        >
          <VisuallyHidden>Organization: </VisuallyHidden>
          {organization.name}
        </Button>
      </Menu.Target>
      <Menu.Dropdown mah="70vh" style={{ overflowY: "auto" }}>
        {organizations.map(({ id, name, isGlobal }) => (
          <Menu.Item
            key={id}
            leftSection={<Check size={16} opacity={id === organization.id ? 1 : 0} aria-hidden />}
            rightSection={isGlobal && GLOBAL}
            onClick={() => id !== organization.id && switchTo.mutate({ organizationId: id })}
          >
            {name}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}
