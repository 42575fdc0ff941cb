// Sorts and searches the table of requests. A row has the columns of the CSV.
"use strict";
{
    const PAGE = 100;
    const [FRAME, TIME, CLIENT, SENSOR, NUMBER, TYPE, SUBJECT, OUTCOME, REASON, ACK, , , COMPLETED, REPORTS, ,
        RETRY_OF, AIRCRAFT] = Array(17).keys();
    const MOST_AIRCRAFT_SHOWN = 3;
    const byId = (id) => document.getElementById(id);
    const searchedWords = () => byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);

    // A window may bring hundreds of aircraft. Those that were searched for come first.
    const listAircraft = (row) => {
        const words = searchedWords();
        const isSearched = (name) => words.some((word) => name.toLowerCase().includes(word));
        const names = row[AIRCRAFT].split(";").sort((one, other) => isSearched(other) - isSearched(one));
        const rest = names.length - MOST_AIRCRAFT_SHOWN;
        return names.slice(0, MOST_AIRCRAFT_SHOWN).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
    };
    const hasFailed = (row) => row[REASON] !== "";
    const seconds = (column) => (row) => row[column] && Number(row[column]).toFixed(3);
    const columns = [
        { title: "Frame", column: FRAME, style: "r" },
        { title: "Time (UTC)", column: TIME, style: "tight", text: (row) => row[TIME].slice(11, 23) },
        { title: "Client", column: CLIENT },
        { title: "Sensor", column: SENSOR },
        { title: "No.", column: NUMBER, style: "r" },
        { title: "Type", column: TYPE, style: "tight", text: (row) => row[TYPE] + (row[RETRY_OF] && ", retry") },
        { title: "Subject", column: SUBJECT },
        { title: "Outcome", column: OUTCOME, text: (row) => row[OUTCOME] + (row[REASON] && ": " + row[REASON]) },
        { title: "Ack (s)", column: ACK, style: "r", text: seconds(ACK) },
        { title: "Completed (s)", column: COMPLETED, style: "r", text: seconds(COMPLETED) },
        { title: "Reports", column: REPORTS, style: "r" },
        { title: "Aircraft", column: AIRCRAFT, text: listAircraft },
        { title: "Filter", column: FRAME, style: "filter", text: (row) => "frame.number == " + row[FRAME] },
    ];
    const rows = JSON.parse(byId("rows").textContent);
    const table = document.querySelector("#requests table");
    const collator = new Intl.Collator("en", { numeric: true });
    let limit = PAGE;

    const show = () => {
        const words = searchedWords();
        const matches = (row) => {
            row.text = row.text || row.join(" ").toLowerCase();
            return words.every((word) => row.text.includes(word)) && (hasFailed(row) || !byId("failed").checked);
        };
        const found = rows.filter(matches);
        table.tBodies[0].replaceChildren();
        for (const row of found.slice(0, limit)) {
            const line = table.tBodies[0].insertRow();
            for (const { column, style, text } of columns) {
                const cell = line.insertCell();
                cell.textContent = text ? text(row) : row[column];
                if (column === AIRCRAFT) cell.title = row[AIRCRAFT].replaceAll(";", ", ");
                cell.className = column === OUTCOME && hasFailed(row) ? "bad" : style || "";
            }
        }
        const [shown, all] = [Math.min(limit, found.length), found.length].map((count) => count.toLocaleString("en"));
        byId("count").textContent = `Showing ${shown} of ${all}${byId("failed").checked ? " failed" : ""} requests.`;
        byId("more").hidden = limit >= found.length;
    };

    // Rows with an empty cell come last, in both directions of sorting.
    const sortBy = (heading, { column, style }) => {
        const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
        const compare = style === "r" ? (one, other) => one - other : collator.compare;
        rows.sort((a, b) => !a[column] - !b[column] || sign * compare(a[column], b[column]));
        for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
        heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
        show();
    };

    const headings = table.tHead.insertRow();
    for (const column of columns) {
        const heading = headings.appendChild(document.createElement("th"));
        heading.className = column.style || "";
        heading.appendChild(document.createElement("button")).textContent = column.title;
        heading.onclick = () => sortBy(heading, column);
    }
    byId("search").oninput = byId("failed").onchange = () => {
        limit = PAGE;
        show();
    };
    byId("more").onclick = () => {
        limit += 10 * PAGE;
        show();
    };

    // Paper cannot be searched or extended, so it gets all failed requests, if there are any.
    let onScreen;
    addEventListener("beforeprint", () => {
        onScreen = onScreen || [limit, byId("search").value, byId("failed").checked];
        if (rows.some(hasFailed)) [limit, byId("search").value, byId("failed").checked] = [Infinity, "", true];
        show();
    });
    addEventListener("afterprint", () => {
        if (onScreen) [limit, byId("search").value, byId("failed").checked] = onScreen;
        onScreen = undefined;
        show();
    });
    show();
}
