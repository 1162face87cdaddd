import hla.rti1516_2025.AttributeHandleSet;
import hla.rti1516_2025.ObjectClassHandle;
import hla.rti1516_2025.encoding.DataElement;
import hla.rti1516_2025.exceptions.InvalidLogicalTime;
import hla.rti1516_2025.exceptions.RTIexception;
import hla.rti1516_2025.exceptions.RTIinternalError;
import hla.rti1516_2025.time.HLAfloat64Time;
import hla.rti1516_2025.time.HLAfloat64TimeFactory;
import java.util.Arrays;

/** The federate of inspector.yaml. It steps through float time, and prints all that it gets. */
final class Inspector extends Federate {
  private static final byte[] NO_TAG = {};

  public static void main(String[] args) throws Exception {
    new Inspector().run(args);
  }

  private AttributeHandleSet valueOf(ObjectClassHandle variable) throws RTIexception {
    AttributeHandleSet set = rti.getAttributeHandleSetFactory().create();
    set.add(rti.getAttributeHandle(variable, "value"));
    return set;
  }

  private void run(String[] args) throws Exception {
    join(args, "Inspector", HLAfloat64TimeFactory.NAME);
    final var times = (HLAfloat64TimeFactory) rti.getTimeFactory();
    Transfer out = transfer("Part", "Inspector", "Store");
    rti.publishInteractionClass(out.handle());
    Transfer in = transfer("Part", "Press", "Inspector");
    rti.subscribeInteractionClass(in.handle());
    var bell = rti.getInteractionClassHandle("sharedEvent.bell");
    rti.publishInteractionClass(bell);
    rti.subscribeInteractionClass(bell);
    var shift = rti.getObjectClassHandle("sharedVariable.shift");
    rti.subscribeObjectClassAttributes(shift, valueOf(shift));
    var seen = rti.getObjectClassHandle("sharedVariable.seen");
    rti.publishObjectClassAttributes(seen, valueOf(seen));
    var counter = rti.registerObjectInstance(seen);
    start(times.makeInterval(0.5));

    var noValues = rti.getParameterHandleValueMapFactory().create(0);
    try {
      rti.sendInteraction(bell, noValues, NO_TAG, times.makeTime(0.25));
    } catch (InvalidLogicalTime e) {
      System.out.println("too soon: " + e.getMessage());
    }
    try {
      rti.queryGALT();
    } catch (RTIinternalError e) {
      System.out.println("refused: " + e.getMessage());
    }
    rti.sendInteraction(bell, noValues, NO_TAG, times.makeTime(3.25));

    for (double time = 2.5; time <= 10; time += 2.5) {
      rti.timeAdvanceRequest(times.makeTime(time));
      for (Message message : awaitGrant()) {
        System.out.print(((HLAfloat64Time) message.time()).getValue() + " ");
        if (message.subject().equals(bell)) {
          System.out.println("bell");
        } else if (message.subject().equals(in.handle())) {
          send(out, record("part", "Inspector", "Store", inspect(message.value())), message.tag(),
              times.makeTime(time + 0.5));
          var values = rti.getAttributeHandleValueMapFactory().create(1);
          values.put(rti.getAttributeHandle(seen, "value"),
              encoders.createHLAfloat64BE(time).toByteArray());
          rti.updateAttributeValues(counter, values, NO_TAG, times.makeTime(time + 0.5));
        } else {
          var name = encoders.createHLAunicodeString();
          name.decode(message.value());
          System.out.println("shift " + name.getValue());
        }
      }
    }
    leave();
  }

  private DataElement[] inspect(byte[] part) throws Exception {
    var grade = encoders.createHLAoctet();
    var serial = encoders.createHLAinteger64BE();
    var label = encoders.createHLAunicodeString();
    var mark = encoders.createHLAASCIIchar();
    var weight = encoders.createHLAfloat64LE();
    var scan = encoders.createHLAopaqueData();
    var offset = encoders.createHLAinteger16LE();
    var sound = encoders.createHLAboolean();
    var ratio = encoders.createHLAfloat32BE();
    DataElement[] fields = {grade, serial, label, mark, weight, scan, offset, sound, ratio};
    record("", "", "", fields).decode(part);
    System.out.println(Arrays.asList(grade.getValue(), serial.getValue(),
        label.getValue().codePoints().boxed().toList(), (char) mark.getValue(), weight.getValue(),
        Arrays.toString(scan.getValue()), offset.getValue(), sound.getValue(), ratio.getValue()));
    serial.setValue(-serial.getValue());
    return fields;
  }
}
