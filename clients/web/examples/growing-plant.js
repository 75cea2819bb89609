import { connect } from "sapwood-web";
import { SessionObject } from "sapwood-web/three";

export async function addGrowingTomato(scene, url = "http://127.0.0.1:7651") {
  const client = connect(url);
  const { session } = await client.createSession({ scene: { plantings: [{ species: "tomato" }] } });
  scene.add(new SessionObject(client, session.id));
  const playback = { daysPerSecond: 10, untilAgeDays: session.matureAgeDays };
  await client.play({ sessionId: session.id, playback });
}
