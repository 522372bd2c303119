import { render } from "preact";
import { begin } from "./experiment/address";
import { experiment } from "./experiment/workspace";
import { App } from "./frame/App";
import { whenShown } from "./frame/navigation";
import { register, type Workspace } from "./frame/routing";
import { resume } from "./maps/intake";
import { maps } from "./maps/workspace";

const workspaces: [Workspace, ...Workspace[]] = [experiment, maps];

register(workspaces);
whenShown(experiment.title, begin);
whenShown(maps.title, () => void resume());
render(<App workspaces={workspaces} />, document.body);
