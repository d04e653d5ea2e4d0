import { square } from "./square.js";

square().then((result) => console.log(JSON.stringify(result)));
