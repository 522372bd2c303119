import { render } from "preact";
import { explore } from "./depth/explorer";
import { depth } from "./depth/workspace";
import { engine } from "./engine/engine";
import { begin } from "./experiment/address";
import { experiment } from "./experiment/workspace";
import { startPainter } from "./figure/painter";
import { App } from "./frame/App";
import { whenShown } from "./frame/navigation";
import { register, type Workspace } from "./frame/routing";
import { resume } from "./maps/intake";
import { maps } from "./maps/workspace";
import { noise } from "./noise/workspace";
import { reloadsForThreads } from "./offline/service";

const workspaces: [Workspace, ...Workspace[]] = [experiment, maps, noise, depth];

/** Downloads and workers get under way only between tasks, and the first layout is slow. */
const nextTask = () => new Promise((proceed) => setTimeout(proceed));

// Nothing may begin on a page that is about to be loaded again.
if (await reloadsForThreads()) await new Promise(() => undefined);
engine.warmUp();
startPainter();
await nextTask();
register(workspaces);
whenShown(experiment.title, begin);
whenShown(maps.title, () => void resume());
whenShown(depth.title, () => void explore());
await nextTask();
render(<App workspaces={workspaces} />, document.body);
