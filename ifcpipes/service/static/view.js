// Shows a job. Whatever comes from a model or a user is set as text, never as markup.

const FILES = {
  ifc: ["Model", "IFC with results"],
  html: ["Report", "HTML, to print"],
  xlsx: ["Schedule", "Excel"],
  bcf: ["Findings", "BCF"],
  txt: ["Inspection", "Text"],
  toml: ["Settings", "A draft, TOML"],
  json: ["Data", "JSON"],
};
const STAGES = {
  starting: "Starting a worker…",
  opening: "Opening the file…",
  reading: "Reading the pipework…",
  connecting: "Connecting the networks…",
  sizing: "Calculating flows, sizes and pressures…",
  simulating: "Solving the operating state…",
  writing: "Writing the results…",
};

export const $ = (id) => document.getElementById(id);

export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function showWelcome() {
  $("welcome").hidden = false;
  $("job").hidden = $("report").hidden = true;
  document.title = "ifcpipes";
}

function showCard(name, status, tone, message, action) {
  $("welcome").hidden = $("progress").hidden = $("report").hidden = true;
  $("job").hidden = false;
  $("name").textContent = name;
  Object.assign($("status"), { textContent: status, className: `badge ${tone}` });
  Object.assign($("message"), { textContent: message, className: "" });
  Object.assign($("erase"), { textContent: action, hidden: !action });
  $("files").replaceChildren();
  $("report").replaceChildren();
  document.title = `${status}: ${name}`;
}

function showStep(stage, share) {
  const steps = [...$("steps").children];
  const current = steps.findIndex((step) => step.dataset.stages.split(" ").includes(stage));
  steps.forEach((step, index) => (step.ariaCurrent = index === current ? "step" : null));
  $("progress").hidden = false;
  $("progress").firstElementChild.value = (current + share) / steps.length;
}

export function showUpload(name, share) {
  showCard(name, "Uploading", "busy", `${Math.round(100 * share)} % sent`, "Cancel");
  showStep("uploading", share);
}

export function showProblem(name, status, message, action = "") {
  showCard(name, status, "error", message, action);
  $("message").className = "banner error";
}

export function showJob(job) {
  const name = job.models.join(" + ");
  if (job.status === "failed") return showProblem(name, "Failed", job.message, "Erase");
  if (job.status === "done") return showResult(job, name);
  if (job.status === "queued") {
    const ahead = job.ahead ? `Waiting behind ${job.ahead} other ${job.ahead === 1 ? "job" : "jobs"}…` : job.message;
    showCard(name, "Queued", "busy", ahead, "Cancel");
  } else {
    showCard(name, "Running", "busy", STAGES[job.stage] ?? job.message, "Cancel");
  }
  showStep(job.stage ?? "queued", 0.5);
}

function showResult(job, name) {
  const { errors, warnings, questions, obstacle } = job.summary;
  const doubt = warnings ? "warnings" : questions ? "open questions" : "";
  const verdict = errors || obstacle ? ["Done, with errors", "error"] : doubt ? [`Done, with ${doubt}`, "warning"] : ["Done", "good"];
  const until = new Date(job.expires).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
  showCard(name, ...verdict, `${obstacle ? `${obstacle} ` : ""}${job.message}. Kept until ${until}.`, "Erase");
  const address = (file) => `v1/jobs/${job.id}/files/${file}`;
  const copies = job.files.filter((file) => file.endsWith(".ifc"));
  const endings = Object.keys(FILES);
  const ending = (file) => file.split(".").pop();
  for (const file of [...job.files].sort((a, b) => endings.indexOf(ending(a)) - endings.indexOf(ending(b)))) {
    const [title, kind] = FILES[ending(file)] ?? [file, ""];
    const note = (copies.length > 1 && job.models[copies.indexOf(file)]) || kind;
    const link = make("a", { href: address(file), download: "" }, make("strong", {}, title), make("small", {}, note));
    $("files").append(link);
  }
  if (!job.files.includes("report.html")) return;
  const report = address("report.html");
  $("report").append(
    make("a", { href: report, target: "_blank", rel: "noopener" }, "Open the report in its own tab ↗"),
    make("iframe", { src: report, title: "Report" }),
  );
  $("report").hidden = false;
}

export function showRecent(jobs, currentId) {
  $("recent").hidden = !jobs.length;
  const items = jobs.map(({ id, name, command, time }) => {
    const when = new Date(time).toLocaleString("en-GB", { day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" });
    const link = make("a", { href: `#${id}` }, make("span", {}, name), make("small", {}, `${command}, ${when}`));
    link.ariaCurrent = id === currentId ? "true" : null;
    return make("li", {}, link);
  });
  $("recent").querySelector("ul").replaceChildren(...items);
}
