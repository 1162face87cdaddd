import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.nio.charset.StandardCharsets;

/** RingNode as a client of the gateway's first version, to compare with. It has its arguments. */
final class GatewayNode {
  private static Socket socket;
  private static BufferedReader replies;

  private GatewayNode() {}

  public static void main(String[] args) throws IOException {
    String[] address = args[0].split(":");
    socket = new Socket(address[0], Integer.parseInt(address[1]));
    socket.setTcpNoDelay(true);
    replies =
        new BufferedReader(new InputStreamReader(socket.getInputStream(), StandardCharsets.UTF_8));
    call("{\"op\":\"hello\",\"version\":1}");
    if (args[3].equals("0")) {
      call("{\"op\":\"send\",\"exit\":\"Out\",\"entity\":{}}");
    }
    Laps laps = new Laps();
    for (String step; !(step = call("{\"op\":\"advance\"}")).contains("\"ended\":true"); ) {
      laps.count();
      String entity = step.substring(step.indexOf("\"entity\":"), step.indexOf(",\"entry\":"));
      call("{\"op\":\"send\",\"exit\":\"Out\"," + entity + "}");
    }
    call("{\"op\":\"finish\"}");
    laps.print();
  }

  private static String call(String request) throws IOException {
    socket.getOutputStream().write((request + "\n").getBytes(StandardCharsets.UTF_8));
    return replies.readLine();
  }
}
