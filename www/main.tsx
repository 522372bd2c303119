import { render } from "preact";
import { begin } from "./experiment/address";
import { experiment } from "./experiment/workspace";
import { App } from "./frame/App";
import { whenShown } from "./frame/navigation";
import { resume } from "./maps/intake";
import { maps } from "./maps/workspace";

whenShown(experiment.title, begin);
whenShown(maps.title, () => void resume());
render(<App workspaces={[experiment, maps]} />, document.body);
