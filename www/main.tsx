import { render } from "preact";
import { run } from "./experiment/state";
import { experiment } from "./experiment/workspace";
import { App } from "./frame/App";

void run();
render(<App workspaces={[experiment]} />, document.body);
