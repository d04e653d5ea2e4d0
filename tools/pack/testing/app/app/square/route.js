import { square } from "../../square.js";

export async function GET() {
  return Response.json(await square());
}
