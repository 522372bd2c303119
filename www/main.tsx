import { render } from "preact";
import { run } from "./experiment/state";
import { experiment } from "./experiment/workspace";
import { App } from "./frame/App";
import { whenShown } from "./frame/navigation";
import { resume } from "./maps/intake";
import { maps } from "./maps/workspace";

whenShown(experiment.title, () => void run());
whenShown(maps.title, () => void resume());
render(<App workspaces={[experiment, maps]} />, document.body);
