import type { Layer } from "../generated/api";
import { formatNumber } from "../ui/format";
import { change, currentModel } from "./explorer";

const COLUMNS: [keyof Layer, string, string][] = [
  ["thickness", "Thickness", "m"],
  ["vp", "Vp", "m/s"],
  ["vsv", "Vsv", "m/s"],
  ["vsh", "Vsh", "m/s"],
  ["density", "Density", "kg/m³"],
];

const USUAL_THICKNESS_M = 100;

export function LayerTable() {
  const current = currentModel();
  if (!current) return null;
  const { layers } = current;
  const replace = (index: number, ...others: Layer[]) =>
    change({ own: { ...current, layers: [...layers.slice(0, index), ...others, ...layers.slice(index + 1)] } });
  const type = (layer: Layer, index: number, key: keyof Layer, input: HTMLInputElement) => {
    const value = input.valueAsNumber;
    if (!Number.isFinite(value)) input.value = String(layer[key]);
    // An isotropic layer stays so until its Vsh is given.
    else replace(index, { ...layer, ...(key === "vsv" && layer.vsh === layer.vsv && { vsh: value }), [key]: value });
  };
  const add = () => {
    const [above, halfSpace] = [layers.at(-2), layers.at(-1)];
    if (halfSpace)
      replace(layers.length - 1, { ...halfSpace, thickness: above?.thickness ?? USUAL_THICKNESS_M }, halfSpace);
  };
  return (
    <>
      <table class="layers">
        <thead>
          <tr>
            {COLUMNS.map(([, title, unit]) => (
              <th scope="col">
                {title} <small>{unit}</small>
              </th>
            ))}
            <td />
          </tr>
        </thead>
        <tbody>
          {layers.map((layer, index) => (
            <tr>
              {COLUMNS.map(([key, title]) => (
                <td>
                  {key === "thickness" && index === layers.length - 1 ? (
                    <abbr title="The half-space">∞</abbr>
                  ) : (
                    <input
                      type="number"
                      step="any"
                      min={0}
                      aria-label={`${title} of layer ${index + 1}`}
                      value={formatNumber(layer[key])}
                      onChange={(event) => type(layer, index, key, event.currentTarget)}
                    />
                  )}
                </td>
              ))}
              <td>
                {index < layers.length - 1 && (
                  <button class="tool" aria-label={`Remove layer ${index + 1}`} onClick={() => replace(index)}>
                    ✕
                  </button>
                )}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      <div class="links">
        <button class="tool active" onClick={add}>
          Add a layer
        </button>
        <label>
          <input
            type="checkbox"
            checked={current.spherical}
            onChange={() => change({ own: { ...current, spherical: !current.spherical } })}
          />{" "}
          Spherical Earth
        </label>
      </div>
      <p class="aside">A first layer with no shear velocity is water.</p>
    </>
  );
}
