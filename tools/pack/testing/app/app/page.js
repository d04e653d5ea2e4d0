"use client";
import { useEffect, useState } from "react";
import { square } from "../square.js";

export default function Page() {
  const [result, setResult] = useState();
  useEffect(() => {
    square().then(setResult, (error) => setResult({ error: String(error) }));
  }, []);
  return result && <output>{JSON.stringify(result)}</output>;
}
