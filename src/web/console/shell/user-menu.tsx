import { ActionIcon, Avatar, Button, Menu, useComputedColorScheme, useMantineColorScheme } from "@mantine/core";
import { LogOut, Moon, Sun, UserRound } from "lucide-react";
import type { ReactElement } from "react";
import { Link, useNavigate } from "react-router";
import { useApiMutation } from "../api/hooks.js";
import { isViewingAs, setToken } from "../api/token.js";
import { LogOutDocument } from "../generated/graphql.js";
import { useSession } from "../session/session.js";

export function UserMenu(): ReactElement {
  const { id, username, fullName } = useSession().viewer.user;
  const navigate = useNavigate();
  const logOut = useApiMutation(LogOutDocument, {
    onSuccess() {
      void navigate("/");
      setToken(null);
    },
  });
  const name = fullName ?? username;
  return (
    <Menu position="bottom-end" width={220}>
      <Menu.Target>
        <Button variant="default" maw={220} leftSection={<Avatar name={name} size={24} color="indigo" aria-hidden />}>
          {name}
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Item component={Link} to={`/users/${id}`} leftSection={<UserRound size={16} aria-hidden />}>
          My profile
        </Menu.Item>
        {!isViewingAs() && (
          <Menu.Item leftSection={<LogOut size={16} aria-hidden />} onClick={() => logOut.mutate({})}>
            Log out
          </Menu.Item>
        )}
      </Menu.Dropdown>
    </Menu>
  );
}

export function ColorSchemeButton(): ReactElement {
  const { setColorScheme } = useMantineColorScheme();
  const other = useComputedColorScheme() === "dark" ? "light" : "dark";
  const Icon = other === "dark" ? Moon : Sun;
  return (
    <ActionIcon variant="default" size={36} aria-label={`Use the ${other} theme`} onClick={() => setColorScheme(other)}>
      <Icon size={16} aria-hidden />
    </ActionIcon>
  );
}
